/** What the timeline and a deadlock's hover lead with. */
import { CAUSES } from '../../advice/causes.js';
import { causeSentence } from '../../advice/explain/cause-sentence.js';
import { explainDeadlock } from '../../advice/explain/deadlock.js';
import { UNCERTAIN } from '../../advice/explain/statement.js';
import type { Edit, Finding } from '../../advice/finding.js';
import { deadlocksOf } from '../../advice/subject.js';
import { sentences } from '../../advice/wording/words.js';
import type { Deadlock, Trace } from '../../engine/index.js';
import type { Witness } from '../../explore/index.js';
import type { Answer, Change, Remedy } from '../../protocol/index.js';
import { hunksOf } from './preview.js';
import { type Source, traceOf } from './source.js';

const WITHOUT_SEARCH = {
  running: 'Looking for fixes, and checking each in every order…',
  off: 'No fix was looked for, because locklens.searchBudget is 0.',
  'not-asked': 'No fix was looked for. "LockLens: Search for Deadlocks" does that.',
  failed: 'No fix could be checked, because the search failed.',
};

/** A deadlock, in the order that has it. */
export interface Case {
  trace: Trace;
  deadlock: Deadlock;
  /** Absent when the user has it ignored. */
  finding: Finding | undefined;
}

/** The first deadlock of a witness or of the written order; failing that, the search's most certain one. */
export function leadingCase(source: Source, witness: Witness | undefined): Case | undefined {
  const { analysis, search } = source;
  const [written] = witness ? [] : deadlocksOf(analysis.trace);
  if (!written) {
    const finding = search?.witnessed[witness ? search.witnesses.indexOf(witness) : 0];
    return finding && caseOf(source, finding);
  }
  const finding = (search ?? analysis).findings.find((each) => isAbout(each, written));
  return { trace: analysis.trace, deadlock: written, finding };
}

/** Undefined for a finding that is no deadlock. */
export function caseOf({ analysis, search }: Source, finding: Finding): Case | undefined {
  const witness = search?.witnesses[search.witnessed.indexOf(finding)];
  const trace = traceOf(analysis, witness);
  const deadlock = deadlocksOf(trace).find((each) => witness || isAbout(finding, each));
  return deadlock && { trace, deadlock, finding };
}

function isAbout({ code, span }: Finding, { victim }: Deadlock): boolean {
  return (code === 'deadlock' || code === 'undetected-deadlock') && span.start === victim.execution.entry.span.start;
}

export function answerOf(source: Source, { trace, deadlock, finding }: Case): Answer {
  const told = explainDeadlock(trace, deadlock);
  const { title, explanation } = CAUSES[told.cause];
  const remedies = finding ? remediesOf(source, finding) : [];
  const checking = source.withoutSearch === 'running';
  const certain = !deadlock.cycle.some(({ execution }) => execution.uncertain);
  const stock = { title: 'What usually helps', checked: false, caveat: told.remedy };
  return {
    cause: causeSentence(trace, deadlock, told.cause),
    title,
    certain,
    doubts: certain ? [] : [UNCERTAIN],
    note: finding && !finding.fixes?.length ? whyNoFix(source, finding) : undefined,
    checking,
    remedies: remedies.length > 0 || checking ? remedies : [stock],
    actions: [],
    background: [explanation],
    manual: `findings.md#${finding?.code ?? 'deadlock'}`,
  };
}

function whyNoFix({ withoutSearch }: Source, finding: Finding): string {
  return withoutSearch ? WITHOUT_SEARCH[withoutSearch] : sentences('No checked fix.', finding.whyNoFix);
}

function remediesOf({ analysis, version = 0 }: Source, { fixes = [], advice = [] }: Finding): Remedy[] {
  const changeOf = (edits: Edit[] = []): Change | undefined =>
    edits.length > 0 ? { version, edits, hunks: hunksOf(analysis.text, edits) } : undefined;
  return [
    ...fixes.map(({ title, caveat, edits }) => ({ title, checked: true, caveat, change: changeOf(edits) })),
    ...advice.map(({ title, text, edits, sample }) => ({
      title,
      checked: false,
      caveat: text,
      change: changeOf(edits),
      sample,
    })),
  ];
}
