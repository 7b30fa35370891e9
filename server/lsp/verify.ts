import { type AnalyzedDocument, rangeOf } from '../features/analyzed.js';
import { NO_TRANSCRIPT } from '../features/timeline/index.js';
import { type Address, placeOf } from '../live/address.js';
import { conclusion, differenceLines, stepLines } from '../live/verify/account.js';
import type { Verification } from '../live/verify/index.js';
import type { VerifyResult } from '../protocol/verify.js';
import type { Workspace } from './workspace.js';

export interface LiveContext {
  address: Address;
  signal: AbortSignal;
  onProgress(done: number, all: number): void;
}

const COLUMNS = 80;

export async function verifyDocument(workspace: Workspace, uri: string, context: LiveContext): Promise<VerifyResult> {
  const { address, signal, onProgress: onStep } = context;
  const analyzed = workspace.analyzed(uri);
  if (!analyzed) throw new Error(NO_TRANSCRIPT);
  const ranges = rangesByLine(analyzed);
  const { verify } = await import('../live/verify/index.js');
  return resultOf(await verify(analyzed.analysis.transcript, address, { signal, onStep }), placeOf(address), ranges);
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
