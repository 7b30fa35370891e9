import { type Outcome, Playback, type Trace } from '../engine/index.js';
import type * as Json from '../protocol/api-types.js';
import { applyEdits, type Finding } from './finding.js';
import { pasteFindings } from './findings/pastes.js';
import type { Subject } from './subject.js';

/** One step at a time: each lists every lock, so all of them together can be far larger than the trace. */
export function* stepsJson(trace: Trace): Generator<Json.Step> {
  const playback = new Playback(trace);
  for (const { execution, outcome, resumed, race, endEvent } of trace.steps) {
    playback.seek(endEvent);
    yield {
      line: execution.entry.line,
      session: execution.session,
      outcome: outcomeJson(outcome),
      resumed: resumed.map((other) => ({ line: other.entry.line, outcome: outcomeJson(other.outcome) })),
      locks: playback.locks().map((lock) => playback.rowOf(lock)),
      ...(race && { race }),
      ...(execution.uncertain && { uncertain: true }),
    };
  }
}

function outcomeJson(outcome: Outcome): Json.Outcome {
  return 'rows' in outcome ? { status: 'ok', rows: outcome.rows } : outcome;
}

export function problemsJson(subject: Subject): Json.Problem[] {
  const { transcript, trace } = subject;
  return [...transcript.problems, ...trace.problems, ...pasteFindings(subject)]
    .map(lineAndMessage)
    .sort((a, b) => a.line - b.line);
}

/** @param text The document, which the fixes are applied to. */
export function findingJson(finding: Finding, text: string): Json.Finding {
  const { code, severity, line, message, related, cause, granularity, witness, fixes, advice } = finding;
  return {
    code,
    severity,
    line,
    message,
    ...(related?.length && { related: related.map(lineAndMessage) }),
    ...(cause && { cause }),
    ...(granularity && { granularity }),
    ...(witness && { witness }),
    ...(fixes?.length && {
      fixes: fixes.map(({ title, edits, caveat }) => ({
        title,
        text: applyEdits(text, edits),
        ...(caveat && { caveat }),
      })),
    }),
    ...(advice?.length && {
      advice: advice.map(({ title, text: message, edits, sample }) => ({
        title,
        message,
        ...(edits && { text: applyEdits(text, edits) }),
        ...(sample && { sample }),
      })),
    }),
  };
}

function lineAndMessage({ line, message }: Json.Problem): Json.Problem {
  return { line, message };
}
