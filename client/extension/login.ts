/** Asks for a MySQL server and its password, and sends a request that needs them. */
import { publicEncrypt } from 'node:crypto';
import { type CancellationToken, type ExtensionContext, ProgressLocation, window, workspace } from 'vscode';
import {
  type LiveFailure,
  PASSWORD_BLOCK,
  VERIFY_KEY_REQUEST,
  VERIFY_PROGRESS_NOTIFICATION,
} from '../../server/protocol/index.js';
import type { Host } from './host.js';
import { withoutLinks } from './notifications.js';

export interface ServerCommand {
  title: string;
  prompt: string;
  /** Of the URL. */
  form: string;
  /** Under which the last URL is kept. */
  memory: string;
  progress: string;
  /** What the progress counts. */
  units: string;
  method: string;
}

const FORM = /^mysql:\/\/[^:]+@[^@]+$/i;

/** The server is asked for every time, and is never a setting, so that no workspace can choose it. */
export async function askForServer(context: ExtensionContext, command: ServerCommand): Promise<string | undefined> {
  const { title, prompt, form, memory } = command;
  if (!workspace.isTrusted) {
    void window.showWarningMessage(`${title} is off until you trust this workspace.`);
    return undefined;
  }
  const answer = await window.showInputBox({
    ...{ title, prompt, placeHolder: form, ignoreFocusOut: true },
    value: context.globalState.get<string>(memory),
    validateInput: (text) => {
      if (FORM.test(text.trim())) return undefined;
      const hasPassword = /^\w+:\/\/[^:]*:.*@/.test(text.trim());
      return hasPassword ? 'Leave the password out: it is asked for if needed.' : `Write ${form}.`;
    },
  });
  const url = answer?.trim();
  if (url) await context.globalState.update(memory, url);
  return url;
}

/** Asks for the password until the server takes it. Undefined if the user gives up. */
export async function requestWithLogin<R extends object>(
  host: Host,
  command: ServerCommand,
  params: { url: string },
): Promise<R | LiveFailure | undefined> {
  const { secrets } = host.context;
  const key = `verify.password ${params.url}`;
  // One notification for all the attempts: VS Code drops a fourth within 800 ms, which could be the result's.
  const options = { location: ProgressLocation.Notification, title: command.progress, cancellable: true };
  return window.withProgress(options, async (progress, token) => {
    const listener = host.client.onNotification(VERIFY_PROGRESS_NOTIFICATION, ({ done, all }: Record<string, number>) =>
      progress.report({ message: `${done} of ${all} ${command.units}` }),
    );
    try {
      let password: string | undefined = (await secrets.get(key)) ?? '';
      while (password !== undefined) {
        const result = await send<R>(host, command.method, params, password, token);
        if (!isFailure(result) && password) await secrets.store(key, password);
        if (!isFailure(result) || result.failure !== 'login') return result;
        await secrets.delete(key);
        const box = { title: `Password for ${params.url}`, prompt: withoutLinks(result.message) };
        password = await window.showInputBox({ ...box, password: true, ignoreFocusOut: true }, token);
      }
      return undefined;
    } finally {
      listener.dispose();
    }
  });
}

async function send<R>(
  { client }: Host,
  method: string,
  params: object,
  password: string,
  token: CancellationToken,
): Promise<R | LiveFailure> {
  const key = await client.sendRequest<string>(VERIFY_KEY_REQUEST);
  if (token.isCancellationRequested) return { failure: 'cancelled', message: 'Cancelled.' };
  const bytes = Buffer.from(password);
  const blocks: Buffer[] = [];
  for (let at = 0; at < bytes.length; at += PASSWORD_BLOCK)
    blocks.push(publicEncrypt(key, bytes.subarray(at, at + PASSWORD_BLOCK)));
  return client.sendRequest(method, { ...params, password: Buffer.concat(blocks).toString('base64') }, token);
}

export function isFailure(result: object): result is LiveFailure {
  return 'failure' in result;
}

export function showFailure({ failure, message }: LiveFailure): void {
  void (failure === 'cancelled' ? window.showInformationMessage : window.showErrorMessage)(withoutLinks(message));
}
