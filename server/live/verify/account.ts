// A verification in words, for the terminal and the editor alike. Users' text in it is not yet escaped.

import { count, linesText, shorten } from '../../advice/wording/words.js';
import { ER } from '../../base/server-errors.js';
import { titleOf } from '../../dialect/index.js';
import type { ComparedStep, Difference } from './compare.js';
import type { Verification } from './index.js';

export interface AccountLine {
  text: string;
  /** Of the step that the line belongs to, or of the whole. */
  tone?: ComparedStep['status'];
}

const LABELS = { same: 'same', different: 'DIFFERS', race: 'race', unchecked: '-' };
const TONES = { agrees: 'same', differs: 'different', race: 'race', incomplete: 'unchecked' } as const;
const ERROR_NAMES = new Map<number, string>([
  [ER.LOCK_DEADLOCK, ', deadlock'],
  [ER.LOCK_WAIT_TIMEOUT, ', timeout'],
]);
const MARGIN = ' '.repeat(9);
const MOST_DIFFERENCES = 20;

export function stepLines({ steps }: Verification, columns: number): AccountLine[] {
  const digits = Math.max(...steps.map(({ line }) => String(line).length));
  const named = Math.max(...steps.map(({ session }) => session.length));
  return steps.flatMap((step, at) => {
    const { status, line, session, sql, outcome, resumed, reason } = step;
    const head = `${LABELS[status].padEnd(MARGIN.length)}${String(line).padStart(digits)}  ${session.padEnd(named)}  `;
    const result = ` → ${brief(outcome)}`;
    const details = [
      ...resumed.map((each) => `line ${each.line} ends → ${brief(each.outcome)}`),
      ...differenceLines(step),
      ...(reason && reason !== steps[at - 1]?.reason ? [`Not compared. ${reason}`] : []),
    ];
    const statement = shorten(sql, Math.max(columns - head.length - result.length, 20));
    const tone = status === 'same' ? undefined : status;
    return [head + statement + result, ...details.map((text) => ' '.repeat(head.length) + text)].map((text) => ({
      text,
      tone,
    }));
  });
}

export function differenceLines({ line, differences }: ComparedStep): string[] {
  const lines = differences.slice(0, MOST_DIFFERENCES).flatMap((each) => wordsOf(each, line));
  const more = differences.length - MOST_DIFFERENCES;
  return more > 0 ? [...lines, `and ${count(more, 'more difference')}`] : lines;
}

function wordsOf({ kind, line, server, simulated }: Difference, stepLine: number): string[] {
  if (kind === 'lock') return [server ? `only on the server: ${server}` : `only in LockLens:   ${simulated}`];
  const whose = line === stepLine ? '' : `line ${line}: `;
  return [`server:   ${whose}${server}`, `LockLens: ${whose}${simulated}`];
}

/** An error's message can be long, and its code says enough where both sides agree. */
function brief(outcome: string): string {
  const code = /^ERROR (\d+):/.exec(outcome)?.[1];
  return code ? `ERROR ${code}${ERROR_NAMES.get(Number(code)) ?? ''}` : outcome;
}

export function conclusion({ verdict, steps, server }: Verification): AccountLine {
  const having = (wanted: ComparedStep['status']): ComparedStep[] => steps.filter(({ status }) => status === wanted);
  const lines = (some: ComparedStep[]): string => linesText(some.map(({ line }) => line));
  const agreed = `${titleOf(server)} and LockLens agree on ${having('same').length} of ${count(steps.length, 'step')}.`;
  const texts = {
    agrees: agreed,
    differs: `${titleOf(server)} and LockLens differ at ${lines(having('different'))}.`,
    race: `${agreed} By ${lines(having('race'))} sessions had woken at once and raced, and the server went another way, as it may.`,
    incomplete: `${agreed} The rest could not be compared.`,
  };
  return { text: texts[verdict], tone: TONES[verdict] };
}
