import { shorten } from '../../advice/wording/words.js';
import type { Execution, Setup } from '../../engine/index.js';
import { Interleaving, Workload } from '../../explore/index.js';
import { type Claim, ClaimList } from './claims.js';
import { byPlace, type Places } from './crossings.js';
import { foundAny, type Request } from './request.js';

/** A request that, run alone, goes the way that its logged run went. */
export interface Rehearsal {
  request: Request;
  claims: Claim[];
  places: Places;
}

/** Why a request went another way. */
export interface Departure {
  line: number;
  reason: string;
  /** The number of a step that found no row. */
  missed?: number;
}

const QUOTED_LENGTH = 160;

export function runAlone(request: Request, setup: Setup): Interleaving {
  return new Interleaving(new Workload(setup, [request.program('A')]), { turn: 'statement', purge: 'prompt' });
}

export function rehearse(request: Request, setup: Setup): Rehearsal | Departure {
  const run = runAlone(request, setup);
  const { recorder } = run.simulation.instance;
  const list = new ClaimList(setup.database.fork(), ({ entry }) => request.indexOf(entry));
  const probes: Parameters<ClaimList['addProbe']>[] = [];
  if (request.pattern.kind.isolation.startsWith('READ')) {
    recorder.onRead = ({ address }, _, high) =>
      probes.push([address, high, run.events.length, recorder.actor as Execution]);
  }
  run.finish();
  const { steps, run: logged } = request.pattern;
  for (const { entry, outcome } of run.started[0] as Execution[]) {
    const step = request.indexOf(entry);
    const failedInLog = outcome.status === 'error' && logged.end === 'rollback' && step === steps.length - 1;
    if (step < 0 || (failedInLog && step > 0)) continue;
    if (!request.goesOn(step, outcome)) {
      const missed = outcome.status === 'ok' && !foundAny(outcome) ? step : undefined;
      return { line: entry.line, reason: reasonOf(outcome), missed };
    }
    if ('rows' in outcome) request.finds[step] = foundAny(outcome);
  }
  for (const [at, event] of run.events.entries()) list.addEvent(event, at);
  for (const probe of probes) if (mayMeetNewRow(probe[3], request)) list.addProbe(...probe);
  return { request, claims: list.claims, places: byPlace(list.claims) };
}

/** A search that found its one row has no other to wait for. */
function mayMeetNewRow({ entry, plans, locks }: Execution, request: Request): boolean {
  const isSettled = plans.every(({ access }) => access === 'const') && locks.some(({ kind }) => kind === 'record');
  return Boolean(request.pattern.steps[request.indexOf(entry)]?.shape.locks) && plans.length > 0 && !isSettled;
}

function reasonOf(outcome: Execution['outcome']): string {
  if (outcome.status === 'error') return shorten(`Error ${outcome.code}: ${outcome.message}`, QUOTED_LENGTH);
  if (outcome.status === 'unsupported') return outcome.message;
  return `No rows were found for which it ${foundAny(outcome) ? 'finds nothing' : 'finds a row'}, as it must have in the log`;
}
