import type { Checked } from '../../analysis/check.js';
import type { Analysis } from '../../analysis/index.js';
import type { Trace } from '../../engine/index.js';
import { replayWitness, type Witness } from '../../explore/index.js';
import type { AnalyzedDocument, SearchState } from '../analyzed.js';

/** A transcript, with its search once that has ended. */
export interface Source {
  analysis: Analysis;
  search?: Checked;
  /** Why there is no search. */
  withoutSearch?: Exclude<SearchState['state'], 'done'>;
  /** Of the document in the editor. */
  version?: number;
}

export function sourceOf({ analysis, search, document: { version } }: AnalyzedDocument): Source {
  return search.state === 'done'
    ? { analysis, version, search: search.result }
    : { analysis, version, withoutSearch: search.state };
}

const replays = new WeakMap<Witness, Trace>();

/** Of a witness, or without one of the written order. */
export function traceOf(analysis: Analysis, witness: Witness | undefined): Trace {
  if (!witness) return analysis.trace;
  const trace = replays.get(witness) ?? replayWitness(analysis, witness);
  replays.set(witness, trace);
  return trace;
}
