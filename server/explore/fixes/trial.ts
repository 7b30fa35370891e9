import { applyEdits, type Edit } from '../../advice/finding.js';
import { deadlocksOf } from '../../advice/subject.js';
import { groupBy } from '../../advice/wording/words.js';
import { ISOLATION, isolationOf, prepare } from '../../engine/index.js';
import { simulateAsWritten } from '../../placeholders/as-written.js';
import { bind, bindingOf, variablesOf } from '../../placeholders/variables.js';
import { tokenize } from '../../sql/index.js';
import { type IncludeResolver, readTranscript } from '../../transcript/index.js';
import type { Transcript } from '../../transcript/model.js';
import type { Budget } from '../budget.js';
import type { FoundCycle, Reach } from '../cast-search.js';
import { cover } from '../coverage.js';
import { Interleaving } from '../schedules/interleaving.js';
import { changesOf } from '../schedules/seen-states.js';
import { Workload } from '../schedules/workload.js';
import { programsOf, type Searchable } from '../subject.js';
import { documentEdits, LAYOUTS } from './document-edits.js';
import type { Proposal } from './proposal.js';

/** In the budget's steps. */
const COST = { character: 0.05, setupRow: 8 };

/** A change after which the file's own sessions cannot deadlock. */
export interface Cleared {
  edits: Edit[];
  fixed: Searchable;
  crowds: Reach;
  /** A deadlock that more copies still have. */
  remaining: FoundCycle | undefined;
}

/** The text that a proposal leaves must say what was meant, still work, and be searched whole. */
export function tryOut(
  subject: Searchable,
  proposal: Proposal,
  budget: Budget,
  { include, copies }: { include?: IncludeResolver; copies?: number },
): Cleared | 'refuted' | 'undecided' {
  const meant = wordsOf(subject.transcript, subject, proposal);
  for (const layout of proposal.rewrites.some(({ before }) => before) ? LAYOUTS : [LAYOUTS[0]]) {
    const edits = documentEdits(subject, proposal, layout);
    const text = applyEdits(subject.text, edits);
    const transcript = readTranscript(text, { include, supplied: subject.transcript.supplied });
    budget.spend(text.length * COST.character);
    const setupGrowth = transcript.setup.length - subject.transcript.setup.length;
    if (setupGrowth !== (proposal.setup?.length ?? 0) || wordsOf(transcript, subject) !== meant) continue;
    const { dialect, globals, database } = subject.setup;
    const options = { server: dialect.name, isolation: isolationOf(globals.get(ISOLATION) as string) };
    const keepsSetup = setupGrowth === 0 && !proposal.definitionEdits;
    const setup = keepsSetup ? subject.setup : prepare(transcript, options);
    budget.spend(keepsSetup ? 0 : database.rowsInserted * COST.setupRow);
    const fixed = { text, transcript, setup, trace: simulateAsWritten(transcript, setup) };
    const breaksSetup = setup.problems.length > subject.setup.problems.length;
    if (breaksSetup || deadlocksOf(fixed.trace).length > 0 || !worksAsBefore(subject, fixed, proposal))
      return 'refuted';
    const { exhaustive, crowds, cycles } = cover(fixed, budget, { againstItself: true, underTrial: true, copies });
    const [remaining] = cycles;
    if (remaining && !remaining.crowded) return 'refuted';
    return exhaustive ? { edits, fixed, crowds, remaining } : 'undecided';
  }
  return 'undecided';
}

/** Each session's statements, token by token, as a proposal would leave them. */
function wordsOf(transcript: Transcript, { setup }: Searchable, proposal?: Proposal): string {
  const rewrites = new Map(proposal?.rewrites.map((rewrite) => [rewrite.entry, rewrite]));
  const programs = programsOf(transcript).map(({ session, statements }) => {
    const texts = statements.flatMap((entry) => {
      const { before, edits = [], removed } = rewrites.get(entry) ?? {};
      return [...(before ? [before] : []), ...(removed ? [] : [applyEdits(entry.sql, edits)])];
    });
    return JSON.stringify([
      session,
      texts.map((sql) => tokenize(sql, setup.dialect.grammar).map(({ value }) => value)),
    ]);
  });
  return programs.sort().join();
}

function worksAsBefore(subject: Searchable, fixed: Searchable, { keepsEffect }: Proposal): boolean {
  const [before, after] = [aloneRuns(subject), aloneRuns(fixed)];
  return [...after].every(([session, run]) => {
    const old = before.get(session) as Interleaving;
    const errors = errorsOf(old);
    return errorsOf(run).every((code) => errors.includes(code)) && (!keepsEffect || hasSameEffect(old, run));
  });
}

/** Each session with no other beside it. */
function aloneRuns({ transcript, setup }: Searchable): Map<string, Interleaving> {
  const runs = programsOf(transcript).map(({ session, statements }): [string, Interleaving] => {
    const binding = bindingOf(variablesOf(statements, transcript, setup));
    const program = { session, statements: statements.map((entry) => bind(entry, binding)) };
    return [session, new Interleaving(new Workload(setup, [program]), { turn: 'statement', purge: 'prompt' }).finish()];
  });
  return new Map(runs);
}

function errorsOf({ simulation }: Interleaving): number[] {
  return simulation.ended.flatMap(({ outcome }) => (outcome.status === 'error' ? outcome.code : []));
}

/** It stores the same rows, and a statement that both have gets the same answer. */
function hasSameEffect(old: Interleaving, run: Interleaving): boolean {
  const answersOf = ({ simulation }: Interleaving): Map<string, string> => {
    const executions = groupBy(simulation.ended, ({ entry }) => ('sql' in entry ? entry.sql : ''));
    return new Map([...executions].map(([sql, same]) => [sql, JSON.stringify(same.map(({ outcome }) => outcome))]));
  };
  const answers = answersOf(old);
  const agree = [...answersOf(run)].every(([sql, answer]) => (answers.get(sql) ?? answer) === answer);
  return agree && changesOf(run).join() === changesOf(old).join();
}
