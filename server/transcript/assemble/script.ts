import { assumedAt, type Label } from '../items.js';
import type { Problem } from '../model.js';
import type { Draft, Drafter } from './drafts.js';
import { loadPastedRows, withPastedTables } from './pasted-set-up.js';
import { openTransactionAt, roleOf, setUpLength } from './set-up.js';

/** The session of a file that names none. */
export const ONLY_SESSION = 'A';
/** Anything above is a time of day, in seconds, which two sessions may share. */
const HIGHEST_STEP_NUMBER = 1000;

export interface Division {
  setup: Draft[];
  script: Draft[];
}

/** Parts set-up from steps, and puts the steps in their order. */
export function divide(drafter: Drafter, problems: Problem[]): Division {
  const drafts = withPastedTables(drafter.drafts);
  const { firstLabel } = drafter;
  const unnamed = drafts.filter((draft) => draft.session === undefined);
  const named = drafts.filter((draft) => draft.session !== undefined);
  let division: Division = { setup: unnamed, script: named };
  if (!firstLabel) division = giveRest(unnamed, named, ONLY_SESSION);
  else if (firstLabel.strength !== 'declared') {
    const session = unnamedSession(drafter, firstLabel, unnamed, named, problems);
    division = session ? giveRest(unnamed, named, session) : hoistSetUp(unnamed, named);
  }
  loadPastedRows(division.setup, division.script, problems);
  // A session that closes at the very end releases its locks for nobody.
  while (division.script.at(-1)?.kind === 'disconnect') division.script.pop();
  return {
    setup: division.setup,
    script: firstLabel?.strength === 'declared' ? division.script : inStatedOrder(division.script, problems),
  };
}

/** What follows the tables and their rows runs in this session. */
function giveRest(unnamed: Draft[], named: Draft[], session: string): Division {
  const length = ownSetUpLength(unnamed);
  const rest = unnamed.slice(length);
  const steps = rest.filter((draft) => draft.kind === 'statement');
  for (const draft of steps) draft.session = session;
  return {
    setup: [...unnamed.slice(0, length), ...rest.filter((draft) => draft.kind !== 'statement')],
    script: [...steps, ...named],
  };
}

/** An included file is set-up whatever it holds. */
function ownSetUpLength(drafts: Draft[]): number {
  const standIn = { sql: 'CREATE TABLE' };
  return setUpLength(drafts.map((draft) => (draft.kind === 'statement' ? draft : standIn)));
}

/** People often name only the sessions after the first: "In another terminal:". An open transaction gives that away. */
function unnamedSession(
  drafter: Drafter,
  first: Label,
  unnamed: Draft[],
  named: Draft[],
  problems: Problem[],
): string | undefined {
  if (named.some((draft) => draft.session === 'default') && unnamed.some((draft) => roleOf(draft.sql) === 'creates'))
    return 'default';
  const opening = unnamed[openTransactionAt(unnamed)];
  if (opening?.kind !== 'statement') return undefined;
  const before: Record<string, Label> = {
    2: { key: '1', name: first.name.replace(/2|二/, '1').replace(/^\D*$/, 'S1'), strength: 'exact' },
    b: { key: 'a', name: 'A', strength: 'exact' },
  };
  const label = Object.hasOwn(before, first.key) ? before[first.key] : undefined;
  const session = label ? drafter.names.nameOf(label) : 'default';
  const message = `This transaction starts before any session is named and stays open, so it was given to session ${session}.`;
  if (label || !first.key.startsWith('=')) problems.push(assumedAt(opening, message));
  return session;
}

/** In a paste or a log some session made the tables too. That is set-up all the same. */
function hoistSetUp(unnamed: Draft[], named: Draft[]): Division {
  const leading = named.slice(0, setUpLength(named));
  const lastTable = leading.findLastIndex((draft) => roleOf(draft.sql) === 'creates');
  const maker = leading[lastTable]?.session;
  if (!maker || unnamed.some((draft) => roleOf(draft.sql) === 'creates')) return { setup: unnamed, script: named };
  const other = leading.findIndex((draft, at) => at > lastTable && draft.session !== maker);
  const isOwnSetting = (draft: Draft): boolean =>
    /^set\b.*\b(?:isolation|\w+_isolation|autocommit)\b/is.test(draft.sql.slice(0, 200)) && !/global/i.test(draft.sql);
  const hoisted = new Set(
    leading.slice(0, other < 0 ? undefined : other).filter((draft) => draft.session === maker && !isOwnSetting(draft)),
  );
  return { setup: [...unnamed, ...hoisted], script: named.filter((draft) => !hoisted.has(draft)) };
}

/** Sessions that are listed one after the other may number their steps, or give their times. */
function inStatedOrder(script: Draft[], problems: Problem[]): Draft[] {
  const orders = new Map<Draft, number>();
  const latest = new Map<string | undefined, number>();
  const owners = new Map<number, string | undefined>();
  let firstMoved: Draft | undefined;
  let highest = -Infinity;
  for (const [at, draft] of script.entries()) {
    const previous = latest.get(draft.session);
    const order = draft.order ?? (script[at - 1]?.session === draft.session ? previous : undefined);
    // Numbers that start again in each session say nothing of the order between them.
    if (order === undefined || order < (previous ?? order) || (owners.get(order) ?? draft.session) !== draft.session)
      return script;
    if (order < highest) firstMoved ??= draft;
    highest = Math.max(highest, order);
    orders.set(draft, order);
    latest.set(draft.session, order);
    if (order < HIGHEST_STEP_NUMBER) owners.set(order, draft.session);
  }
  if (!firstMoved) return script;
  const message = 'The steps run in the order of their numbers or times, not in the order of the file.';
  problems.push(assumedAt(firstMoved, message));
  return script.toSorted((a, b) => (orders.get(a) ?? 0) - (orders.get(b) ?? 0));
}
