import { type ExtensionContext, Uri } from 'vscode';
import { LanguageClient } from 'vscode-languageclient/browser';
import { clientOptions, registerAll, startWhenNeeded } from './activation.js';

let client: LanguageClient | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  const serverScript = Uri.joinPath(context.extensionUri, 'dist/server.js').toString(true);
  client = new LanguageClient('locklens', 'LockLens', new Worker(serverScript), clientOptions({ serverScript }));
  registerAll(context, client);
  await startWhenNeeded(context, client);
}

export async function deactivate(): Promise<void> {
  if (client?.isRunning()) await client.stop();
}
