import { join } from 'node:path';
import { count } from '../../advice/wording/words.js';
import { scanPage } from '../../features/report/scan-page.js';
import { cyclesOf } from '../../features/report/scan-words.js';
import { reasonOf } from '../../lsp/file-errors.js';
import { scanFile } from '../../lsp/scan/scan-file.js';
import { NO_SCHEMA, type ScanReport } from '../../protocol/index.js';
import { type Baseline, baselineText, readBaseline, withBaseline } from '../../query-log/baseline.js';
import { displayName } from '../files.js';
import type { Format } from '../formats/format.js';
import { githubFormat } from '../formats/github.js';
import { sarifFormat } from '../formats/sarif.js';
import { readInput } from '../input.js';
import { AGAINST_HELP, againstOf, type Options, parseOptions, UsageError } from '../options.js';
import { StatusLine } from '../progress.js';
import { rootOf, SCHEMA_FLAG } from '../project.js';
import { annotate } from '../scan/annotations.js';
import { printScan } from '../scan/text.js';
import { harmless, print, warn } from '../terminal.js';

export const help = `Usage: locklens scan [OPTION]... LOG...

Finds the transactions in a query log that can deadlock with each other. It reads the
general and slow logs, and those of Rails, Django, SQLAlchemy, Hibernate, Laravel,
Sequelize, TypeORM and Prisma. LOG may be of any size, a .gz file, or - for standard
input. Exits with 1 on a warning that the baseline does not have.

Options:
  --schema FILE      A dump, with or without rows, or a folder of migrations; by default,
                     the tables that the log creates, or else those of the project
  --format NAME      text (the default), github, sarif, html or baseline
  --baseline FILE    Let these findings pass; --format baseline writes such a file
  --witness N        Print only finding #N, as a transcript
  -v, --verbose      Tell the less likely cycles in full too
  --server VERSION   The version that production runs (8.4)
${AGAINST_HELP}
  --isolation LEVEL  For connections whose log sets none, such as read-committed
  --encoding NAME    The files' encoding, such as latin1, when it is not UTF-8
  --json             Print one line of JSON for each log`;

interface Output {
  log?(report: ScanReport): void;
  refused?(file: string, reason: string): void;
  end?(reports: ScanReport[], failed: boolean): void;
}

const OUTPUTS: Record<string, (options: Options) => Output> = {
  text: ({ flags }) => ({ log: (report) => printScan(report, flags.verbose === true) }),
  json: () => ({
    log: (report) => print(JSON.stringify(report)),
    refused: (file, error) => print(JSON.stringify({ file, exhaustive: false, transactions: [], findings: [], error })),
  }),
  github: () => annotating(githubFormat()),
  sarif: () => annotating(sarifFormat()),
  html: () => ({ end: (reports) => print(harmless(scanPage(reports))) }),
  baseline: () => ({ end: (reports, failed) => failed || print(harmless(baselineText(reports))) }),
};

export async function run(args: string[]): Promise<number> {
  const text = { type: 'string' } as const;
  const verbose = { type: 'boolean', short: 'v' } as const;
  const options = parseOptions(args, {
    ...SCHEMA_FLAG,
    format: text,
    baseline: text,
    witness: text,
    against: text,
    verbose,
  });
  const { flags } = options;
  const format = String(flags.format ?? (options.json ? 'json' : 'text'));
  if (options.json && format !== 'json') throw new UsageError('Use either --json or --format.');
  const output = flags.witness === undefined ? outputNamed(format, options) : witnessOutput(String(flags.witness));
  const baseline = await baselineOf(options);
  const against = againstOf(options);
  if (against && options.files.includes('-')) throw new UsageError('--against reads the log twice, so name a file.');
  const reports: ScanReport[] = [];
  let failed = false;
  for (const file of options.files) {
    try {
      const report = withBaseline(
        await (against ? newCycles(file, options, against) : scanned(file, options)),
        baseline,
      );
      reports.push(report);
      output.log?.(report);
    } catch (error) {
      const message = failureOf(file, error);
      warn(message);
      output.refused?.(file, message);
      failed = true;
    }
  }
  output.end?.(reports, failed);
  const isNew = reports.some(({ findings }) => findings.some(({ severity, known }) => severity !== 'info' && !known));
  return failed ? 2 : isNew && format !== 'baseline' && flags.witness === undefined ? 1 : 0;
}

async function scanned(file: string, { flags, server, isolation, encoding }: Options): Promise<ScanReport> {
  const schemas = [flags.schema ?? []].flat().map(String);
  const status = new StatusLine();
  const job = { file, schemas, project: rootOf(file), server, isolation, encoding };
  return scanFile(job, join(__dirname, 'server.js'), (progress) => status.show(() => progress)).finally(() =>
    status.clear(),
  );
}

async function newCycles(file: string, options: Options, against: string): Promise<ScanReport> {
  const before = readBaseline(baselineText([await scanned(file, options)]));
  return withBaseline(await scanned(file, { ...options, server: against }), before);
}

function failureOf(file: string, error: unknown): string {
  const { path } = error as NodeJS.ErrnoException;
  if (path) return `Cannot read ${path}: ${reasonOf(error)}`;
  const reason = reasonOf(error);
  return `${displayName(file)}: ${reason}${reason === NO_SCHEMA ? ' Name a dump with --schema FILE.' : ''}`;
}

function outputNamed(name: string, options: Options): Output {
  const output = Object.hasOwn(OUTPUTS, name) ? OUTPUTS[name] : undefined;
  if (!output) throw new UsageError(`Unknown format "${name}". Use ${Object.keys(OUTPUTS).join(', ')}.`);
  return output(options);
}

function annotating(format: Format): Output {
  return {
    log: (report) => annotate(format, report),
    refused: format.refused,
    end: (_, failed) => format.end?.({ skipped: 0, failed }),
  };
}

function witnessOutput(number: string): Output {
  if (!/^[1-9]\d*$/.test(number)) throw new UsageError('--witness needs the number of a finding, from 1.');
  return {
    log(report): void {
      const cycles = cyclesOf(report);
      const cycle = cycles[Number(number) - 1];
      if (!cycle) throw new Error(`There is no finding #${number}: the log has ${count(cycles.length, 'cycle')}.`);
      print(harmless(cycle.witness ?? cycle.transcript ?? '').trimEnd());
    },
  };
}

async function baselineOf({ flags }: Options): Promise<Baseline> {
  if (flags.baseline === undefined) return new Map();
  const { text } = await readInput(String(flags.baseline));
  try {
    return readBaseline(text);
  } catch (error) {
    throw new Error(`${flags.baseline}: ${reasonOf(error)}`);
  }
}
