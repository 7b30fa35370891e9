/** Two transactions as a transcript of their own, and the fixes that hold on it. */
import { Analyzer } from '../../analysis/index.js';
import type { Column, Execution, Setup } from '../../engine/index.js';
import { type Repair, search } from '../../explore/index.js';
import type { IsolationLevel } from '../../sql/index.js';
import { type SessionStatement, type Transcript, writeTranscript } from '../../transcript/index.js';
import { runAlone } from '../pairs/rehearsal.js';
import type { Request } from '../pairs/request.js';
import { SESSIONS } from '../pairs/search-pair.js';
import type { Key } from '../patterns/model.js';

/** In the search's steps. The transcript is small, and a log can have many findings. */
const BUDGET = 20_000;

interface Line {
  session: string;
  sql: string;
  /** Of the log. */
  line: number;
  /** The number of its step, and of those whose results it uses. */
  step?: number;
  sources?: { step: number; column: string | undefined }[];
}

export class PairTranscript {
  readonly text: string;
  private readonly lines: Line[];

  constructor(excerpt: Transcript, requests: Request[], setup: Setup) {
    this.lines = requests.flatMap((request, at) => linesOf(request, SESSIONS[at] as string, setup));
    const place = { line: 1, span: { start: 0, end: 0 } };
    this.text = writeTranscript({
      ...excerpt,
      server: { ...place, value: setup.dialect.name },
      script: this.lines.map(({ session, sql }) => ({ kind: 'statement', session, sql, ...place })),
    });
  }

  /** The fixes name lines of the log, and edit `text`. */
  repair(isolation: IsolationLevel | undefined): Repair {
    const analysis = new Analyzer().analyze(this.text, { isolation });
    const { script } = analysis.transcript;
    const lineOf = new Map(script.map((entry, at) => [entry, this.lines[at]]));
    for (const entry of script) entry.line = lineOf.get(entry)?.line ?? entry.line;
    const needs = (later: SessionStatement, earlier: SessionStatement, columns?: Column[]): boolean =>
      (lineOf.get(later)?.sources ?? []).some(
        ({ step, column }) =>
          step === lineOf.get(earlier)?.step && (columns?.some(({ name }) => name === column) ?? true),
      );
    const { fixes, advice, whyNoFix } = search(analysis, { budget: BUDGET, logged: { needs } });
    return { fixes, advice, whyNoFix };
  }
}

/** A new row's id differs from one order to the next, so it goes through a variable. */
function linesOf(request: Request, session: string, setup: Setup): Line[] {
  const { steps, keys, run } = request.pattern;
  const ran = runAlone(request, setup).finish().started[0] as Execution[];
  const variableOf = (key: Key): string =>
    `@id${keys.filter(({ source }) => source?.kind === 'generated').indexOf(key) + 1}`;
  const resultOf = (key: Key): string | undefined =>
    key.source?.kind === 'generated' ? variableOf(key) : request.resultOf(key, ran);
  const body = steps.flatMap(({ logged: { line }, keys: used, shape }, step): Line[] => {
    const sql = request.sqlOf(step, resultOf);
    const sources = used.flatMap((key, slot) =>
      key?.source ? { step: key.source.step, column: shape.fields[slot]?.column.name } : [],
    );
    const ids = keys.flatMap((key) =>
      key.source?.kind === 'generated' && key.source.step === step
        ? {
            session,
            line,
            sql: `SET ${variableOf(key)} = LAST_INSERT_ID()${key.source.row > 0 ? ` + ${key.source.row}` : ''}`,
          }
        : [],
    );
    return sql === undefined ? [] : [{ session, sql, line, step, sources }, ...ids];
  });
  const [first, last] = [body[0]?.line ?? 1, body.at(-1)?.line ?? 1];
  return [
    ...request.opening().map((sql) => ({ session, sql, line: first })),
    ...body,
    ...(run.autocommit ? [] : [{ session, sql: run.end.toUpperCase(), line: last }]),
  ];
}
