import type { KeyPairKeyObjectResult } from 'node:crypto';
import type { Connection } from 'vscode-languageserver';
import { parseAddress } from '../live/address.js';
import { LoginError } from '../live/failures.js';
import {
  IMPORT_REQUEST,
  type ImportParams,
  type LiveFailure,
  type Login,
  VERIFY_KEY_REQUEST,
  VERIFY_PROGRESS_NOTIFICATION,
  VERIFY_REQUEST,
  type VerifyParams,
} from '../protocol/verify.js';
import { finishBeforeExit } from './exit.js';
import type { Verifiable } from './platform.js';
import { type LiveContext, verifyDocument } from './verify.js';

const KEY_BYTES = 256;

/** Answers the requests that reach a MySQL server. Returns what ends them, and resolves once they have cleared up. */
export function answerLiveRequests(connection: Connection, workspace: Verifiable): () => Promise<void> {
  const running = new Map<AbortController, Promise<object>>();
  const envelope = new Envelope();
  const stop = async (): Promise<void> => {
    for (const controller of running.keys()) controller.abort();
    await Promise.all(running.values());
  };
  const notify = async (done: number, all: number): Promise<void> =>
    connection.sendNotification(VERIFY_PROGRESS_NOTIFICATION, { done, all });
  const onProgress = (done: number, all: number): void => void notify(done, all).catch(() => {});

  const answer = <P extends Login>(
    method: string,
    work: (params: P, context: LiveContext) => Promise<object>,
  ): void => {
    const run = async (params: P, signal: AbortSignal): Promise<object> => {
      if (!workspace.isTrusted) throw new Error('No server is reached from a workspace that is not trusted.');
      const address = parseAddress(params.url, await envelope.open(params.password));
      return work(params, { address, signal, onProgress });
    };
    connection.onRequest<object, never>(method, (params: P, token) => {
      const controller = new AbortController();
      if (token.isCancellationRequested) controller.abort();
      token.onCancellationRequested(() => controller.abort());
      const result = finishBeforeExit(controller, run(params, controller.signal))
        .catch(failureOf)
        .finally(() => running.delete(controller));
      running.set(controller, result);
      return result;
    });
  };

  connection.onRequest(VERIFY_KEY_REQUEST, () => envelope.publicKey());
  answer<VerifyParams>(VERIFY_REQUEST, ({ uri }, context) => verifyDocument(workspace, uri, context));
  answer<ImportParams>(IMPORT_REQUEST, async ({ tables, withRows }, { address, ...hooks }) => {
    const { importSetUp } = await import('../live/import/index.js');
    return importSetUp(address, { ...hooks, names: tables, rows: withRows ? undefined : 0 });
  });
  return stop;
}

/** Carries a password from the extension past the protocol's trace, which logs every message. */
class Envelope {
  private keys: KeyPairKeyObjectResult | undefined;

  async publicKey(): Promise<string> {
    const { generateKeyPairSync } = await import('node:crypto');
    this.keys ??= generateKeyPairSync('rsa', { modulusLength: KEY_BYTES * 8 });
    return this.keys.publicKey.export({ type: 'spki', format: 'pem' }).toString();
  }

  async open(sealed: string): Promise<string> {
    const { privateDecrypt } = await import('node:crypto');
    const bytes = Buffer.from(sealed, 'base64');
    const blocks: Buffer[] = [];
    for (let at = 0; at < bytes.length; at += KEY_BYTES) {
      if (!this.keys) throw new Error('The language server has restarted. Try again.');
      blocks.push(privateDecrypt(this.keys.privateKey, bytes.subarray(at, at + KEY_BYTES)));
    }
    return Buffer.concat(blocks).toString();
  }
}

function failureOf(error: Error): LiveFailure {
  if (error.name === 'AbortError')
    return { failure: 'cancelled', message: 'Cancelled. Nothing is left on the server.' };
  return { failure: error instanceof LoginError ? 'login' : 'other', message: error.message };
}
