import type { Retry } from '../advice/evidence/index.js';
import { type Finding, withoutIgnored } from '../advice/finding.js';
import { fileKind } from '../advice/findings/file-kind.js';
import { findingsOf } from '../advice/findings/index.js';
import { prepare, type Setup, SetupCache, type Trace } from '../engine/index.js';
import { simulateAsWritten } from '../placeholders/as-written.js';
import type { IsolationLevel } from '../sql/ast/index.js';
import { type IncludeResolver, readTranscript } from '../transcript/index.js';
import type { Transcript } from '../transcript/model.js';

export interface AnalysisOptions {
  /** Defaults, which the text's directives override. */
  server?: string;
  isolation?: IsolationLevel;
  include?: IncludeResolver;
  /** Codes of findings to leave out. */
  ignore?: string[];
}

export interface Analysis {
  readonly text: string;
  readonly transcript: Transcript;
  readonly setup: Setup;
  readonly trace: Trace;
  /** Of the order written, in file order. Made when first asked for. */
  readonly findings: Finding[];
  /** False for a migration, a lone query or another dialect, which get no diagnostics unasked. */
  readonly isTranscript: boolean;
  /** It is a transcript, or at least has tables and statements, so its hints mean something. */
  readonly isRunnable: boolean;
}

/** Text to trace and findings. One serves one document, and runs its set-up again only when that changes. */
export class Analyzer {
  private readonly setups = new SetupCache();

  analyze(text: string, { server, isolation, include, ignore }: AnalysisOptions = {}): Analysis {
    const transcript = readTranscript(text, { include });
    const setup = this.setups.prepare(transcript, { server, isolation });
    const trace = simulateAsWritten(transcript, setup);
    const retry: Retry = (other, level = isolation) =>
      simulateAsWritten(transcript, prepare({ ...transcript, server: undefined }, { server: other, isolation: level }));
    const kind = fileKind({ text, transcript, trace });
    let findings: Finding[] | undefined;
    return {
      text,
      transcript,
      setup,
      trace,
      isTranscript: kind === 'transcript',
      isRunnable: kind !== 'other',
      get findings(): Finding[] {
        findings ??= withoutIgnored(findingsOf({ text, transcript, trace }, retry), transcript, ignore);
        return findings;
      },
    };
  }
}
