import type { ScriptEntry } from '../../transcript/model.js';
import { LONG_WAIT } from './settings.js';

const STEPS_A_SECOND = 8;
/** InnoDB looks for expired waits once a second, so limits must be this far apart to end in order. */
const APART = 2;

/**
 * The lock wait timeout, in seconds, that each statement before a `-- @timeout` of its session is run with. The server
 * must end that wait by itself, and not before the steps in between have run.
 */
export function waitSeconds(script: ScriptEntry[], patience: number): Map<ScriptEntry, number> {
  const seconds = new Map<ScriptEntry, number>();
  const longest = new Map<ScriptEntry, number>();
  for (const [at, timeout] of script.entries()) {
    if (timeout.kind !== 'timeout') continue;
    let needed = 0;
    for (const entry of script.slice(0, at).reverse()) {
      if (entry.kind === 'timeout' && entry.session === timeout.session) break;
      needed += entry.kind === 'timeout' ? (longest.get(entry) ?? 0) + APART : patience / STEPS_A_SECOND;
      if (entry.session !== timeout.session) continue;
      const limit = Math.min(Math.ceil(needed), LONG_WAIT);
      seconds.set(entry, limit);
      longest.set(timeout, limit);
    }
  }
  return seconds;
}
