/** "Verify on a Server". Only the desktop extension has it, since a browser cannot reach MySQL. */
import { commands, Diagnostic, DiagnosticSeverity, languages, type TextDocument, window, workspace } from 'vscode';
import { VERIFY_REQUEST, type VerifyResult } from '../../server/protocol/index.js';
import type { Host } from './host.js';
import { askForServer, isFailure, requestWithLogin, type ServerCommand, showFailure } from './login.js';
import { withoutLinks } from './notifications.js';
import { Account, isAccount } from './verify-account.js';

const VERIFY: ServerCommand = {
  title: 'Verify on a Server',
  prompt: 'The transcript runs there in a scratch database, which is dropped afterwards.',
  form: 'mysql://USER@HOST:PORT',
  memory: 'verify.url',
  progress: 'Verifying on the server',
  units: 'steps',
  method: VERIFY_REQUEST,
};

export function registerVerify(host: Host): void {
  const verifier = new Verifier(host);
  void commands.executeCommand('setContext', 'locklens.canVerify', true);
  host.context.subscriptions.push(
    verifier,
    commands.registerCommand('locklens.verify', () => verifier.command()),
    workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      if (contentChanges.length > 0) verifier.differences.delete(document.uri);
    }),
    workspace.onDidCloseTextDocument(({ uri }) => verifier.differences.delete(uri)),
  );
}

class Verifier {
  readonly differences = languages.createDiagnosticCollection('LockLens Verify');
  private readonly account = new Account();
  private isRunning = false;

  constructor(private readonly host: Host) {}

  async command(): Promise<void> {
    const document = [window.activeTextEditor, ...window.visibleTextEditors]
      .map((editor) => editor?.document)
      .find((each) => each && !isAccount(each.uri));
    if (this.isRunning) void window.showInformationMessage('A transcript is being verified already.');
    else if (!document) void window.showInformationMessage('Open a transcript to verify.');
    else {
      this.isRunning = true;
      await this.verify(document).finally(() => {
        this.isRunning = false;
      });
    }
  }

  dispose(): void {
    this.differences.dispose();
    this.account.dispose();
  }

  private async verify(document: TextDocument): Promise<void> {
    const url = await askForServer(this.host.context, VERIFY);
    if (!url) return;
    const { version, uri } = document;
    const params = { url, uri: uri.toString() };
    const result = await requestWithLogin<VerifyResult>(this.host, VERIFY, params);
    if (result) this.show(result, document, document.version === version);
  }

  private show(result: VerifyResult, document: TextDocument, isUnchanged: boolean): void {
    const tellWhole = (text: string): void =>
      void this.account.show(`${workspace.asRelativePath(document.uri)}\n${text}\n`);
    if (isFailure(result)) {
      if (result.failure !== 'cancelled') tellWhole(`\n${result.message}`);
      showFailure(result);
      return;
    }
    tellWhole(result.account);
    const marks = result.differences.map(({ range, message }) => {
      const place = this.host.client.protocol2CodeConverter.asRange(range);
      return Object.assign(new Diagnostic(place, message, DiagnosticSeverity.Warning), { source: 'LockLens Verify' });
    });
    this.differences.set(document.uri, isUnchanged ? marks : []);
    const tell = result.verdict === 'differs' ? window.showWarningMessage : window.showInformationMessage;
    void tell(withoutLinks(result.conclusion));
  }
}
