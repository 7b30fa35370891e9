/** All that the desktop and the web extension share. */
import { type ExtensionContext, type TextDocument, workspace } from 'vscode';
import type { BaseLanguageClient, LanguageClientOptions } from 'vscode-languageclient';
import {
  GO_TO_LINE_COMMAND,
  type InitializationOptions,
  LOG_LANGUAGE,
  SHOW_TIMELINE_COMMAND,
  SQL_LANGUAGES,
} from '../../server/protocol/index.js';
import { registerDocumentCommands } from './document-commands.js';
import { registerExamples } from './examples.js';
import { caveatsFirst, registerFixes } from './fixes.js';
import { registerGutter } from './gutter.js';
import { createHost, type Host } from './host.js';
import { registerIncludes } from './includes.js';
import { registerLogs } from './log.js';
import { registerManual } from './manual.js';
import { registerMarks } from './marks.js';
import { registerStatusBar } from './status-bar.js';
import { registerTimeline } from './timeline.js';

export function clientOptions(extra: InitializationOptions = {}): LanguageClientOptions {
  return {
    documentSelector: [...SQL_LANGUAGES, LOG_LANGUAGE].map((language) => ({ language })),
    markdown: { isTrusted: { enabledCommands: [GO_TO_LINE_COMMAND, SHOW_TIMELINE_COMMAND] } },
    middleware: { provideCodeActions: caveatsFirst },
    initializationOptions: (): InitializationOptions => ({ extension: true, trusted: workspace.isTrusted, ...extra }),
  };
}

export function registerAll(context: ExtensionContext, client: BaseLanguageClient): Host {
  const host = createHost(context, client);
  registerIncludes(host);
  registerExamples(host);
  registerDocumentCommands(host);
  registerGutter(host);
  registerMarks(host);
  registerFixes(host);
  registerManual(host);
  registerStatusBar(host);
  registerTimeline(host);
  registerLogs(host);
  return host;
}

/** Any text file wakes the extension, to look for a deadlock log. The server starts for SQL, or with the first request. */
export async function startWhenNeeded(context: ExtensionContext, client: BaseLanguageClient): Promise<void> {
  const isOurs = ({ languageId }: TextDocument): boolean => [...SQL_LANGUAGES, LOG_LANGUAGE].includes(languageId);
  context.subscriptions.push(workspace.onDidOpenTextDocument((document) => isOurs(document) && client.start()));
  if (workspace.textDocuments.some(isOurs)) await client.start();
}
