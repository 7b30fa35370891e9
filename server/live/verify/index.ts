import { list } from '../../advice/wording/words.js';
import type { ServerOptions } from '../../engine/index.js';
import type { Transcript } from '../../transcript/model.js';
import { unlessAborted } from '../abort.js';
import type { Address } from '../address.js';
import { PrivilegeError } from '../failures.js';
import { type Server, withServer } from '../server.js';
import { type ComparedStep, Comparison } from './compare.js';
import { expectationFor, purgesIn } from './expectation.js';
import { refuseEarly } from './guard/index.js';
import { type ReplayOptions, replay } from './replay.js';
import { leftovers, removalOf } from './scratch.js';
import { masksFor } from './volatile.js';

export interface Verification {
  /** `race` and `incomplete`: nothing is known to differ, but some steps could not be held against each other. */
  verdict: 'agrees' | 'differs' | 'race' | 'incomplete';
  /** The server's version, and the one that was simulated. */
  server: string;
  simulated: string;
  comparedLocks: boolean;
  notes: string[];
  steps: ComparedStep[];
}

export type VerifyOptions = ServerOptions & Pick<ReplayOptions, 'signal' | 'onScratch' | 'onStep'>;

const SECOND_PATIENCE = 4;

/** Replays a transcript on a server and compares each step with the simulation of that server. */
export async function verify(transcript: Transcript, address: Address, options: VerifyOptions): Promise<Verification> {
  const fault = transcript.problems.find(({ severity }) => severity === 'error');
  if (fault) throw new Error(`Line ${fault.line}: ${fault.message}`);
  refuseEarly(transcript);
  if (transcript.script.length === 0)
    throw new Error('There is no step to verify. Put statements under a line such as "-- @session A".');
  return withServer(address, (server) => verifyOn(server, transcript, options), options.signal).catch(
    (error: unknown) => {
      if (error instanceof PrivilegeError)
        error.message += '\nVerifying needs ALL ON `locklens\\_%`.* and PROCESS ON *.*.';
      throw error;
    },
  );
}

async function verifyOn(server: Server, written: Transcript, options: VerifyOptions): Promise<Verification> {
  const { transcript, trace, notes } = expectationFor(written, server, options);
  const limit = trace.problems.find(({ code }) => code === 'limit');
  if (limit) throw new Error(limit.message);
  const masks = masksFor(transcript);
  notes.push(...masks.map(({ note }) => note));
  const left = await unlessAborted(leftovers(server.monitor), options.signal);
  const attempt = async (patience: number): Promise<ComparedStep[]> =>
    new Comparison(trace, masks).of(
      await replay(transcript, server, { ...options, purgesAfter: purgesIn(trace), patience }),
    );
  let steps = await attempt(1);
  const first = steps.find(({ status }) => status === 'different');
  if (first) {
    // Purge and the waking of threads are races that no trace can mark. A difference must show twice.
    steps = await attempt(SECOND_PATIENCE);
    if (steps.find(({ status }) => status === 'different')?.line !== first.line)
      notes.push(`A first run went another way at line ${first.line}, so timing matters there. This is the second.`);
  }
  if (!server.showsLocks) notes.push(locksNote(server));
  if (left.length > 0) notes.push(`An earlier run left ${list(left)} on the server. ${removalOf(left)}`);
  return {
    verdict: verdictOf(steps),
    server: server.version,
    simulated: trace.dialect.name,
    comparedLocks: server.showsLocks,
    notes,
    steps,
  };
}

function verdictOf(steps: ComparedStep[]): Verification['verdict'] {
  const has = (wanted: ComparedStep['status']): boolean => steps.some(({ status }) => status === wanted);
  if (has('different')) return 'differs';
  if (has('race')) return 'race';
  return has('unchecked') ? 'incomplete' : 'agrees';
}

function locksNote({ version, variables }: Server): string {
  let cause = 'the user lacks SELECT ON performance_schema.*';
  if (variables.get('performance_schema') !== 'ON') cause = 'performance_schema is off';
  if (/^5\.|MariaDB/.test(version)) cause = 'only MySQL 8.0 and later list them';
  return `Results and waits were compared, but not the locks: ${cause}.`;
}
