import { CODES, isCode } from '../../advice/finding.js';
import { changesBetween } from '../../analysis/against.js';
import { type Checked, check } from '../../analysis/check.js';
import type { Analysis } from '../../analysis/index.js';
import { COPIES_RANGE, DEFAULT_BUDGET, isCopies } from '../../explore/index.js';
import { displayName, forEachInput, refuseUnusable } from '../files.js';
import { expandFolders } from '../folders.js';
import type { Format } from '../formats/format.js';
import { githubFormat } from '../formats/github.js';
import { jsonFormat } from '../formats/json.js';
import { sarifFormat } from '../formats/sarif.js';
import { textFormat } from '../formats/text.js';
import { AGAINST_HELP, againstOf, type Options, parseOptions, SHARED_HELP, UsageError } from '../options.js';
import { withProgress } from '../progress.js';
import { ProjectAnalyzer, SCHEMA_FLAG, SCHEMA_HELP } from '../project.js';

export const help = `Usage: locklens check [OPTION]... FILE|FOLDER...

Reports each transcript's deadlocks, waits and hazards, and searches the other
orders of its sessions for deadlocks that have not happened yet. A folder stands
for the transcripts under it. Of a migration, it says what each statement blocks.
Exits with 1 on an error or a warning.

Options:
${SHARED_HELP}
${SCHEMA_HELP}
${AGAINST_HELP}
  --migrations       The files are migrations: say what each of their statements blocks
  --format NAME      text (the default), github or sarif
  --ignore CODES     Leave out these findings, separated by commas
  --copies N         Let each session stand for many, and search up to N at once
  --budget STEPS     How far the search may go in each file (${DEFAULT_BUDGET}); 0 turns it off`;

const TRANSACTION_KINDS = [
  'begin',
  'commit',
  'rollback',
  'set',
  'set-transaction',
  'select',
  'insert',
  'update',
  'delete',
];

const FORMATS: Record<string, () => Format> = {
  text: textFormat,
  json: jsonFormat,
  github: githubFormat,
  sarif: sarifFormat,
};

export async function run(args: string[]): Promise<number> {
  const options = parseOptions(args, {
    ...SCHEMA_FLAG,
    format: { type: 'string' },
    migrations: { type: 'boolean' },
    against: { type: 'string' },
    copies: { type: 'string' },
    budget: { type: 'string' },
    ignore: { type: 'string', multiple: true },
  });
  const { encoding } = options;
  const formatName = formatOf(options);
  const ignore = ignoredCodes(options);
  const budget = budgetOf(options);
  const copies = copiesOf(options);
  const against = againstOf(options);
  const format = (FORMATS[formatName] ?? textFormat)();
  const found = expandFolders(options.files);
  const unasked = new Set(found.flatMap(({ file, inFolder }) => (inFolder ? file : [])));
  const analyzer = new ProjectAnalyzer(options);
  let skipped = 0;
  const status = await forEachInput(
    { files: found.map(({ file }) => file), encoding, json: formatName === 'json' },
    async (input) => {
      const { file, text, include } = input;
      const asked = !unasked.has(file);
      const migrations = options.flags.migrations ? 'all' : asked ? 'detect' : undefined;
      const analysis = await analyzer.analyze(input, { ignore, asked, migrations });
      if (unasked.has(file) && !isWorthChecking(analysis)) {
        skipped++;
        return 0;
      }
      refuseUnusable(analysis);
      const checkOne = (subject: Analysis): Checked =>
        withProgress(displayName(file), (onProgress) =>
          check(subject, { budget, copies, ignore, include, onProgress, againstItself: true }),
        );
      let checked = checkOne(analysis);
      if (against) {
        const other = await analyzer.analyze(input, { ignore, asked, migrations, instead: against });
        checked = changesBetween([analysis.setup.dialect.name, checked], [against, checkOne(other)]);
      }
      format.file({ ...checked, file, text });
      return checked.findings.some(({ severity }) => severity !== 'info') ? 1 : 0;
    },
    { exhaustive: false, findings: [] },
    format.refused,
  );
  // A check of nothing must not pass in CI.
  if (skipped === found.length)
    throw new Error(
      `No transcript in ${options.files.join(', ')}. A transcript is a .sql file with a line such as "-- @session A".`,
    );
  format.end?.({ skipped, failed: status === 2 });
  return status;
}

/** A file with tables and one transaction names no session, yet is just what can be run against a copy of itself. */
function isWorthChecking({ isTranscript, isRunnable, trace, transcript }: Analysis): boolean {
  const kinds = trace.steps.map(({ execution }) => execution.statement?.kind);
  const onlyChangesData = kinds.every((kind) => kind && TRANSACTION_KINDS.includes(kind));
  const runs = isRunnable || (transcript.namesSessions && trace.steps.every(({ outcome }) => outcome.status === 'ok'));
  return isTranscript || (runs && kinds.includes('begin') && onlyChangesData);
}

function formatOf({ json, flags }: Options): string {
  const name = String(flags.format ?? (json ? 'json' : 'text'));
  if (!Object.hasOwn(FORMATS, name))
    throw new UsageError(`Unknown format "${name}". Use ${Object.keys(FORMATS).join(', ')}.`);
  if (json && name !== 'json') throw new UsageError('Use either --json or --format.');
  return name;
}

function budgetOf({ flags: { budget } }: Options): number | undefined {
  if (budget === undefined) return undefined;
  if (!/^\d+$/.test(String(budget))) throw new UsageError(`--budget takes a whole number of steps, not "${budget}".`);
  return Number(budget);
}

function copiesOf({ flags: { copies } }: Options): number | undefined {
  if (copies === undefined) return undefined;
  if (!isCopies(Number(copies))) throw new UsageError(`--copies takes ${COPIES_RANGE}, not "${copies}".`);
  return Number(copies);
}

function ignoredCodes({ flags }: Options): string[] {
  const lists = [flags.ignore ?? []].flat().join(',');
  const codes = lists.split(/[\s,]+/).filter(Boolean);
  const unknown = codes.find((code) => !isCode(code));
  if (unknown) throw new UsageError(`Unknown finding "${unknown}". The codes are ${Object.keys(CODES).join(', ')}.`);
  return codes;
}
