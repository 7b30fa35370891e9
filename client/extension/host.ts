import { type Event, EventEmitter, type ExtensionContext, type Uri, workspace } from 'vscode';
import type { BaseLanguageClient } from 'vscode-languageclient';
import { type DocumentStatus, STATUS_NOTIFICATION } from '../../server/protocol/index.js';

/** What each part of the extension is given when it is registered. */
export interface Host {
  context: ExtensionContext;
  /** A request waits until the server has started. */
  client: BaseLanguageClient;
  /** Fires after each analysis of a document, and again when its search ends. */
  onDidAnalyze: Event<DocumentStatus>;
  /** Undefined for a document that has not been analyzed. */
  statusOf(uri: Uri): DocumentStatus | undefined;
}

export function createHost(context: ExtensionContext, client: BaseLanguageClient): Host {
  const statuses = new Map<string, DocumentStatus>();
  const analyzed = new EventEmitter<DocumentStatus>();
  context.subscriptions.push(
    analyzed,
    client.onNotification(STATUS_NOTIFICATION, (status: DocumentStatus) => {
      statuses.set(status.uri, status);
      analyzed.fire(status);
    }),
    workspace.onDidCloseTextDocument(({ uri }) => statuses.delete(uri.toString())),
  );
  return { context, client, onDidAnalyze: analyzed.event, statusOf: (uri) => statuses.get(uri.toString()) };
}
