import { URI } from 'vscode-uri';
import type { AnalysisOptions } from '../analysis/index.js';
import type { Client } from '../features/client.js';
import type { SchemaSource } from '../protocol/index.js';
import { type IncludeResults, resolverOf } from './include-results.js';
import type { Settings } from './settings.js';

/** All that a document's answers depend on. It is plain data, so a worker can be given it. */
export interface DocumentInput {
  uri: string;
  languageId: string;
  version: number;
  text: string;
  /** Where the last edit ended. */
  typingAt: number | undefined;
  settings: Settings;
  client: Client;
  includes: IncludeResults;
  asked: boolean;
  /** Undefined until the document has wanted them. */
  schemas: SchemaSource[] | undefined;
}

export function optionsOf({
  uri,
  settings,
  includes,
  asked,
  schemas,
}: DocumentInput): Required<Pick<AnalysisOptions, 'include'>> & AnalysisOptions {
  const { server, isolation, ignore } = settings;
  const file = URI.parse(uri).path;
  const isInFolder = settings.migrations !== undefined && file.includes(`/${settings.migrations}/`);
  const migrations = isInFolder ? 'all' : asked ? 'detect' : undefined;
  return { server, isolation, ignore, include: resolverOf(includes), asked, schemas, file, migrations };
}
