/** All that the desktop and the web extension share. */
import { type ExtensionContext, workspace } from 'vscode';
import type { BaseLanguageClient, LanguageClientOptions } from 'vscode-languageclient';
import { type InitializationOptions, LOG_LANGUAGE, SQL_LANGUAGES } from '../../server/protocol/index.js';
import { registerDocumentCommands } from './document-commands.js';
import { registerExamples } from './examples.js';
import { registerGutter } from './gutter.js';
import { createHost, type Host } from './host.js';
import { registerIncludes } from './includes.js';
import { registerLogs } from './log.js';
import { registerStatusBar } from './status-bar.js';
import { registerTimeline } from './timeline.js';

export function clientOptions(extra: InitializationOptions = {}): LanguageClientOptions {
  return {
    documentSelector: [...SQL_LANGUAGES, LOG_LANGUAGE].map((language) => ({ language })),
    initializationOptions: (): InitializationOptions => ({ extension: true, trusted: workspace.isTrusted, ...extra }),
  };
}

export function registerAll(context: ExtensionContext, client: BaseLanguageClient): Host {
  const host = createHost(context, client);
  registerIncludes(host);
  registerExamples(host);
  registerDocumentCommands(host);
  registerGutter(host);
  registerStatusBar(host);
  registerTimeline(host);
  registerLogs(host);
  return host;
}
