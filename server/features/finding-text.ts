/** A finding's message, shared out between its diagnostic and its hover. */
import { CAUSES } from '../advice/causes.js';
import { UNCERTAIN } from '../advice/explain/statement.js';
import type { Finding } from '../advice/finding.js';

const SENTENCES_IN_BRIEF = 2;

/** Quoted text, which is passed over, or the space between two sentences. */
const BREAK = /(?<![\w)\]])'(?:[^']|'')*'|"[^"]*"|`[^`]*`|((?<=[^.]\.) (?![a-z]+\.|\W))/g;

export function sentencesOf(text: string): string[] {
  return text.split('\n').flatMap((line) => {
    const ends = [...line.matchAll(BREAK)].flatMap((match) => (match[1] ? match.index : []));
    return [-1, ...ends].map((after, at) => line.slice(after + 1, ends[at]));
  });
}

/** At most two sentences, for the diagnostic. */
export function briefOf({ message, cause }: Finding): string {
  const [first = '', ...others] = sentencesOf(message).filter((sentence) => sentence !== UNCERTAIN);
  const second = cause ? [`Cause: ${CAUSES[cause].title}.`] : others.slice(0, SENTENCES_IN_BRIEF - 1);
  return [...(message.includes(UNCERTAIN) ? ['(Uncertain)'] : []), first, ...second].join(' ');
}
