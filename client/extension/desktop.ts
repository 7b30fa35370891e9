import type { ExtensionContext } from 'vscode';
import { LanguageClient, TransportKind } from 'vscode-languageclient/node';
import { clientOptions, registerAll, startWhenNeeded } from './activation.js';
import { registerImport } from './import.js';
import { registerScan } from './scan.js';
import { registerVerify } from './verify.js';

let client: LanguageClient | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  const run = { module: context.asAbsolutePath('dist/server.js'), transport: TransportKind.ipc };
  const debug = { ...run, options: { execArgv: ['--inspect=127.0.0.1:6009'] } };
  client = new LanguageClient('locklens', 'LockLens', { run, debug }, clientOptions());
  const host = registerAll(context, client);
  registerVerify(host);
  registerImport(host);
  registerScan(host);
  await startWhenNeeded(context, client);
}

export async function deactivate(): Promise<void> {
  if (client?.isRunning()) await client.stop();
}
