import type { Retry } from '../advice/evidence/index.js';
import { type Finding, withoutIgnored } from '../advice/finding.js';
import { asksAboutLocks, fileKind } from '../advice/findings/file-kind.js';
import { findingsOf, migrationFindings } from '../advice/findings/index.js';
import { Checkpoint, prepare, type Setup, SetupCache, type Trace } from '../engine/index.js';
import { simulateAsWritten } from '../placeholders/as-written.js';
import { findDeadlockLog, type SchemaSource } from '../protocol/index.js';
import type { IsolationLevel } from '../sql/ast/index.js';
import { lackingTables, supply } from '../supply/index.js';
import { type IncludeResolver, readTranscript, withSupplied } from '../transcript/index.js';
import type { Transcript } from '../transcript/model.js';
import { asMigration, type Migration, type MigrationOptions } from './migration.js';
import { withPastedServer } from './versions.js';

export interface AnalysisOptions extends MigrationOptions {
  /** Defaults, which the text's directives override. With no `server`, the one that a paste shows is taken. */
  server?: string;
  /** Simulate this version, whatever the text asks for. */
  instead?: string;
  isolation?: IsolationLevel;
  include?: IncludeResolver;
  /** Codes of findings to leave out. */
  ignore?: string[];
  /** The user asked about this text, so what it lacks is supplied even if it looks like ordinary SQL. */
  asked?: boolean;
  /** The project's schema files and migrations. They are worth finding only when an analysis `wantsSchemas`. */
  schemas?: readonly SchemaSource[];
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
  /** Its statements were run as a migration's, and its findings say what each blocks. */
  readonly isMigration: boolean;
  /** It uses tables that it does not define. */
  readonly wantsSchemas: boolean;
}

/** Text to trace and findings. One serves one document, and after an edit runs only what that can have changed. */
export class Analyzer {
  private readonly setups = new SetupCache();
  private readonly checkpoint = new Checkpoint();

  analyze(text: string, options: AnalysisOptions = {}): Analysis {
    const { instead, isolation, include, ignore, asked = false, schemas = [] } = options;
    const written = readTranscript(text, { include });
    const { read, server } = withPastedServer(
      instead ? { ...written, server: undefined } : written,
      instead ?? options.server,
    );
    const prepared = (each: Transcript): Setup => this.setups.prepare(each, { server, isolation });
    const migration = asMigration(text, read, prepared, options);
    if (migration) return ofMigration(text, migration, ignore);
    const isWanted = asked || asksAboutLocks(text, read);
    const supplied = isWanted ? supply(text, read, prepared, schemas) : undefined;
    const transcript = supplied ? withSupplied(read, supplied) : read;
    const setup = prepared(transcript);
    const trace = simulateAsWritten(transcript, setup, this.checkpoint);
    const replay = (other: Transcript): Trace => simulateAsWritten(other, setup);
    const retry: Retry = (other, level = isolation) =>
      simulateAsWritten(transcript, prepare({ ...transcript, server: undefined }, { server: other, isolation: level }));
    const hasSql = transcript.setup.length + transcript.script.length > 0;
    const kind = asked && (hasSql || findDeadlockLog(text)) ? 'transcript' : fileKind({ text, transcript, trace });
    let findings: Finding[] | undefined;
    return {
      text,
      transcript,
      setup,
      trace,
      isTranscript: kind === 'transcript',
      isRunnable: kind !== 'other',
      isMigration: false,
      wantsSchemas: isWanted && lackingTables(read, supplied ? prepared(read) : setup).length > 0,
      get findings(): Finding[] {
        findings ??= withoutIgnored(findingsOf({ text, transcript, trace, replay }, retry), transcript, ignore);
        return findings;
      },
    };
  }
}

function ofMigration(
  text: string,
  { transcript, setup, wantsSchemas }: Migration,
  ignore: string[] | undefined,
): Analysis {
  const replay = (other: Transcript): Trace => simulateAsWritten(other, setup);
  const trace = replay(transcript);
  let findings: Finding[] | undefined;
  return {
    ...{ text, transcript, setup, trace, wantsSchemas, isTranscript: true, isRunnable: true, isMigration: true },
    get findings(): Finding[] {
      findings ??= withoutIgnored(migrationFindings({ text, transcript, trace, replay }), transcript, ignore);
      return findings;
    },
  };
}
