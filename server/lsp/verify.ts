import type { KeyPairKeyObjectResult } from 'node:crypto';
import type { Connection } from 'vscode-languageserver';
import { type AnalyzedDocument, rangeOf } from '../features/analyzed.js';
import { parseAddress, placeOf } from '../live/address.js';
import { LoginError } from '../live/failures.js';
import { conclusion, differenceLines, stepLines } from '../live/verify/account.js';
import type { Verification } from '../live/verify/index.js';
import {
  VERIFY_KEY_REQUEST,
  VERIFY_PROGRESS_NOTIFICATION,
  VERIFY_REQUEST,
  type VerifyParams,
  type VerifyResult,
} from '../protocol/verify.js';
import { NO_TRANSCRIPT } from './timeline-requests.js';
import type { Workspace } from './workspace.js';

const COLUMNS = 80;

/** Returns what ends the verifications that are running, and resolves once their scratch databases are dropped. */
export function answerVerifyRequests(connection: Connection, workspace: Workspace): () => Promise<void> {
  const running = new Map<AbortController, Promise<VerifyResult>>();
  const envelope = new Envelope();

  const run = async ({ uri, url, password }: VerifyParams, signal: AbortSignal): Promise<VerifyResult> => {
    if (!workspace.sources.trusted) throw new Error('Verify on a Server is off in a workspace that is not trusted.');
    const analyzed = workspace.analyzed(uri);
    if (!analyzed) throw new Error(NO_TRANSCRIPT);
    const ranges = rangesByLine(analyzed);
    const address = parseAddress(url, await envelope.open(password));
    const { verify } = await import('../live/verify/index.js');
    const result = await verify(analyzed.analysis.transcript, address, {
      signal,
      onStep: (done, all) => void connection.sendNotification(VERIFY_PROGRESS_NOTIFICATION, { done, all }),
    });
    return resultOf(result, placeOf(address), ranges);
  };

  connection.onRequest(VERIFY_KEY_REQUEST, () => envelope.publicKey());
  connection.onRequest<VerifyResult, never>(VERIFY_REQUEST, (params: VerifyParams, token) => {
    const controller = new AbortController();
    if (token.isCancellationRequested) controller.abort();
    token.onCancellationRequested(() => controller.abort());
    const answer = run(params, controller.signal)
      .catch(failureOf)
      .finally(() => running.delete(controller));
    running.set(controller, answer);
    return answer;
  });
  return async () => {
    for (const controller of running.keys()) controller.abort();
    await Promise.all(running.values());
  };
}

/** Carries a password from the extension past the protocol's trace, which logs every message. */
class Envelope {
  private keys: KeyPairKeyObjectResult | undefined;

  async publicKey(): Promise<string> {
    const { generateKeyPairSync } = await import('node:crypto');
    this.keys ??= generateKeyPairSync('rsa', { modulusLength: 2048 });
    return this.keys.publicKey.export({ type: 'spki', format: 'pem' }).toString();
  }

  async open(sealed: string): Promise<string> {
    const { privateDecrypt } = await import('node:crypto');
    if (!this.keys) throw new Error('The language server has restarted. Try again.');
    return privateDecrypt(this.keys.privateKey, Buffer.from(sealed, 'base64')).toString();
  }
}

type Ranges = Map<number, ReturnType<typeof rangeOf>>;

/** Taken beforehand, since the document may be edited while the server runs it. */
function rangesByLine({ document, analysis }: AnalyzedDocument): Ranges {
  return new Map(analysis.transcript.script.map(({ line, span }) => [line, rangeOf(document, span)]));
}

function resultOf(result: Verification, place: string, ranges: Ranges): VerifyResult {
  const { text } = conclusion(result);
  const steps = stepLines(result, COLUMNS).map((line) => line.text);
  const differences = result.steps.flatMap((step) => {
    const range = ranges.get(step.line);
    const message = [`MySQL ${result.server} and LockLens differ here.`, ...differenceLines(step)].join('\n');
    return step.status === 'different' && range ? [{ range, message }] : [];
  });
  const account = [`On ${place}`, '', ...steps, '', ...result.notes, text].join('\n');
  return { verdict: result.verdict, conclusion: text, account, differences };
}

function failureOf(error: Error): VerifyResult {
  if (error.name === 'AbortError')
    return { failure: 'cancelled', message: 'Cancelled. Nothing is left on the server.' };
  return { failure: error instanceof LoginError ? 'login' : 'other', message: error.message };
}
