/** Analyzes a file that the user named, with the tables of the project round it. */
import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve } from 'node:path';
import { type Analysis, type AnalysisOptions, Analyzer } from '../analysis/index.js';
import { diskProject } from '../lsp/disk-project.js';
import type { SchemaSource } from '../protocol/index.js';
import { findSchemaFiles } from '../supply/index.js';
import type { Input } from './files.js';
import { readInput } from './input.js';
import type { Options } from './options.js';

export const SCHEMA_FLAG = { schema: { type: 'string', multiple: true } } as const;
export const SCHEMA_HELP = `  --schema FILE      Where to find tables that a file does not define; by default, in the
                     project's schema files and migrations`;

export class ProjectAnalyzer {
  private readonly analyzer = new Analyzer();
  private readonly found = new Map<string, Promise<SchemaSource[]>>();

  constructor(private readonly options: Options) {}

  async analyze({ file, text, include }: Input, extra: AnalysisOptions = {}): Promise<Analysis> {
    const { server, isolation } = this.options;
    const options = { server, isolation, include, asked: true, file: resolve(file), ...extra };
    const analysis = this.analyzer.analyze(text, options);
    const schemas = analysis.wantsSchemas ? await this.schemasFor(file) : [];
    return schemas.length > 0 ? this.analyzer.analyze(text, { ...options, schemas }) : analysis;
  }

  schemasFor(file: string): Promise<SchemaSource[]> {
    const named = [this.options.flags.schema ?? []].flat().map(String);
    const root = named.length > 0 ? '' : rootOf(file);
    const read = async (name: string): Promise<SchemaSource> => ({
      name,
      text: (await readInput(name, this.options.encoding)).text,
    });
    const schemas = this.found.get(root) ?? (root ? findSchemaFiles(diskProject(root)) : Promise.all(named.map(read)));
    this.found.set(root, schemas);
    return schemas;
  }
}

/** The file's repository, else the working folder if it holds the file, else the file's own. */
export function rootOf(file: string): string {
  const own = file === '-' ? resolve('.') : dirname(resolve(file));
  for (let folder = own; folder !== dirname(folder); folder = dirname(folder))
    if (existsSync(join(folder, '.git'))) return folder;
  const path = relative('.', own);
  return path.startsWith('..') || isAbsolute(path) ? own : resolve('.');
}
