import { foreignDialect, isDeadlockLog } from '../../advice/findings/file-kind.js';
import { problemsJson, stepsJson } from '../../advice/json.js';
import type { Analysis } from '../../analysis/index.js';
import { titleOf } from '../../dialect/index.js';
import { Account } from '../account.js';
import { displayName, forEachInput, refuseUnusable } from '../files.js';
import { type Options, parseOptions, SHARED_HELP } from '../options.js';
import { ProjectAnalyzer, SCHEMA_FLAG, SCHEMA_HELP } from '../project.js';
import { colors, harmlessLine, print, warn, width, withoutCommands, wrap, write } from '../terminal.js';

export const help = `Usage: locklens run [OPTION]... FILE...

Runs each transcript in the order written, and shows what each statement returns
and locks, whom it waits for, and any deadlock. FILE may be - for standard input.

Options:
${SHARED_HELP}
${SCHEMA_HELP}
  -v, --verbose      Show every lock with its whole explanation, every plan and every row`;

/** Output is written in pieces of about this many characters. */
const PIECE = 1 << 16;

export function run(args: string[]): Promise<number> {
  const options = parseOptions(args, { ...SCHEMA_FLAG, verbose: { type: 'boolean', short: 'v' } });
  const { json, flags } = options;
  const analyzer = new ProjectAnalyzer(options);
  return forEachInput(
    options,
    async (input) => {
      const { file } = input;
      const analysis = await analyzer.analyze(input);
      refuseUnusable(analysis);
      if (json) printJson(file, analysis);
      else if (isDeadlockLog(analysis) && file !== '-') return explain(file, options);
      else printAccount(file, analysis, flags.verbose === true, file !== options.files[0]);
      return 0;
    },
    { steps: [], problems: [] },
  );
}

async function explain(file: string, { server, encoding, flags }: Options): Promise<number> {
  const schema = [flags.schema ?? []].flat()[0];
  const given = Object.entries({ server, encoding, schema }).flatMap(([name, value]) =>
    value ? `--${name}=${value}` : [],
  );
  warn(`${file} holds a deadlock log, so this is what "locklens explain" says of it.`);
  return (await import('./explain.js')).run([...given, '--', file]);
}

function printJson(file: string, analysis: Analysis): void {
  let pending = `{"file":${JSON.stringify(file)},"steps":[`;
  let separator = '';
  for (const step of stepsJson(analysis.trace)) {
    pending += separator + JSON.stringify(step);
    separator = ',';
    if (pending.length < PIECE) continue;
    write(withoutCommands(pending));
    pending = '';
  }
  print(`${pending}],"problems":${JSON.stringify(problemsJson(analysis))}}`);
}

function printAccount(file: string, analysis: Analysis, verbose: boolean, follows: boolean): void {
  const { trace } = analysis;
  const account = new Account(analysis, verbose);
  const title = `${colors.bold(harmlessLine(displayName(file)))} on ${titleOf(trace.dialect.name)}`;
  const problems = problemsJson(analysis).flatMap(({ line, message }) => wrap(`Line ${line}: ${message}`, width, '  '));
  const dialect = foreignDialect(analysis);
  const warnings = [...(dialect ? wrap(dialect, width) : []), ...problems].map(colors.yellow);
  print([...(follows ? [''] : []), title, ...warnings, ''].join('\n'));
  if (trace.steps.length === 0)
    print('There is nothing to run. Put statements after the tables, under a line such as "-- @session A".');
  for (const step of trace.steps) print(account.step(step).join('\n'));
  const ending = account.ending();
  if (ending.length > 0) print(['', ...ending].join('\n'));
}
