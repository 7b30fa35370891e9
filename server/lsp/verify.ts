import { titleOf } from '../dialect/index.js';
import { NO_TRANSCRIPT } from '../features/timeline/index.js';
import { visible } from '../features/visible.js';
import { type Address, placeOf } from '../live/address.js';
import { conclusion, differenceLines, stepLines } from '../live/verify/account.js';
import type { Verification } from '../live/verify/index.js';
import type { VerifyResult } from '../protocol/verify.js';
import type { Verifiable } from './platform.js';
import type { ToVerify } from './questions.js';

export interface LiveContext {
  address: Address;
  signal: AbortSignal;
  onProgress(done: number, all: number): void;
}

const COLUMNS = 80;

export async function verifyDocument(workspace: Verifiable, uri: string, context: LiveContext): Promise<VerifyResult> {
  const { address, signal, onProgress: onStep } = context;
  const subject = await workspace.toVerify(uri);
  if (!subject) throw new Error(NO_TRANSCRIPT);
  const { verify } = await import('../live/verify/index.js');
  return resultOf(await verify(subject.transcript, address, { signal, onStep }), placeOf(address), subject.ranges);
}

function resultOf(result: Verification, place: string, ranges: ToVerify['ranges']): VerifyResult {
  const { text } = conclusion(result);
  const steps = stepLines(result, COLUMNS).map((line) => line.text);
  const differences = result.steps.flatMap((step) => {
    const range = ranges.get(step.line);
    const message = [`${titleOf(result.server)} and LockLens differ here.`, ...differenceLines(step)].join('\n');
    return step.status === 'different' && range ? [{ range, message: visible(message) }] : [];
  });
  const account = [`On ${place}`, '', ...steps, '', ...result.notes, text].join('\n');
  return { verdict: result.verdict, conclusion: text, account: visible(account), differences };
}
