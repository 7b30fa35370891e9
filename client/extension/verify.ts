/** "Verify on a Server". Only the desktop extension has it, since a browser cannot reach MySQL. */
import { publicEncrypt } from 'node:crypto';
import {
  commands,
  Diagnostic,
  DiagnosticSeverity,
  languages,
  ProgressLocation,
  type TextDocument,
  window,
  workspace,
} from 'vscode';
import {
  VERIFY_KEY_REQUEST,
  VERIFY_PROGRESS_NOTIFICATION,
  VERIFY_REQUEST,
  type VerifyResult,
} from '../../server/protocol/index.js';
import type { Host } from './host.js';
import { Account, isAccount } from './verify-account.js';
import { askForServer, Password } from './verify-server.js';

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
    if (!workspace.isTrusted)
      void window.showWarningMessage('Verify on a Server is off until you trust this workspace.');
    else if (this.isRunning) void window.showInformationMessage('A transcript is being verified already.');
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
    const url = await askForServer(this.host.context);
    if (!url) return;
    const secret = new Password(this.host.context, url);
    let password: string | undefined = await secret.stored();
    while (password !== undefined) {
      const { version } = document;
      const result = await this.request(document, url, password);
      if (!('failure' in result) || result.failure !== 'login') {
        this.show(result, document, document.version === version);
        return;
      }
      password = await secret.askAgain(withoutLinks(result.message));
    }
  }

  private async request({ uri }: TextDocument, url: string, password: string): Promise<VerifyResult> {
    const { client } = this.host;
    const options = { location: ProgressLocation.Notification, title: 'Verifying on the server', cancellable: true };
    return window.withProgress(options, async (progress, token) => {
      const key = await client.sendRequest<string>(VERIFY_KEY_REQUEST);
      if (token.isCancellationRequested) return { failure: 'cancelled', message: 'Cancelled.' };
      const params = {
        uri: uri.toString(),
        url,
        password: publicEncrypt(key, Buffer.from(password)).toString('base64'),
      };
      const listener = client.onNotification(VERIFY_PROGRESS_NOTIFICATION, ({ done, all }: Record<string, number>) =>
        progress.report({ message: `${done} of ${all} steps` }),
      );
      return client.sendRequest<VerifyResult>(VERIFY_REQUEST, params, token).finally(() => listener.dispose());
    });
  }

  private show(result: VerifyResult, document: TextDocument, isUnchanged: boolean): void {
    if ('failure' in result && result.failure === 'cancelled') {
      void window.showInformationMessage(result.message);
      return;
    }
    const text = 'failure' in result ? `\n${result.message}` : result.account;
    void this.account.show(`${workspace.asRelativePath(document.uri)}\n${text}\n`);
    if ('failure' in result) {
      void window.showErrorMessage(withoutLinks(result.message));
      return;
    }
    const marks = result.differences.map(({ range, message }) => {
      const place = this.host.client.protocol2CodeConverter.asRange(range);
      return Object.assign(new Diagnostic(place, message, DiagnosticSeverity.Warning), { source: 'LockLens Verify' });
    });
    this.differences.set(document.uri, isUnchanged ? marks : []);
    const tell = result.verdict === 'differs' ? window.showWarningMessage : window.showInformationMessage;
    void tell(withoutLinks(result.conclusion));
  }
}

/** A notification makes `[text](command:...)` a link, and a message can quote the transcript or the server. */
function withoutLinks(text: string): string {
  return text.replaceAll('](', '] (');
}
