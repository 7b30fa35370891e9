import { dialectNote } from '../../advice/findings/file-kind.js';
import { problemsJson, stepsJson } from '../../advice/json.js';
import { type Analysis, Analyzer } from '../../analysis/index.js';
import { Account } from '../account.js';
import { displayName, forEachInput, refuseUnusable } from '../files.js';
import { parseOptions, SHARED_HELP } from '../options.js';
import { colors, harmlessLine, print, width, wrap, write } from '../terminal.js';

export const help = `Usage: locklens run [OPTION]... FILE...

Runs each transcript in the order written, and shows what each statement returns
and locks, whom it waits for, and any deadlock. FILE may be - for standard input.

Options:
${SHARED_HELP}
  -v, --verbose      Show every lock with its whole explanation, every plan and every row`;

/** Output is written in pieces of about this many characters. */
const PIECE = 1 << 16;

export function run(args: string[]): Promise<number> {
  const options = parseOptions(args, { verbose: { type: 'boolean', short: 'v' } });
  const { server, isolation, json, flags } = options;
  const analyzer = new Analyzer();
  return forEachInput(
    options,
    ({ file, text, include }) => {
      const analysis = analyzer.analyze(text, { server, isolation, include });
      refuseUnusable(analysis);
      if (json) printJson(file, analysis);
      else printAccount(file, analysis, flags.verbose === true, file !== options.files[0]);
      return 0;
    },
    { steps: [], problems: [] },
  );
}

function printJson(file: string, analysis: Analysis): void {
  let pending = `{"file":${JSON.stringify(file)},"steps":[`;
  let separator = '';
  for (const step of stepsJson(analysis.trace)) {
    pending += separator + JSON.stringify(step);
    separator = ',';
    if (pending.length < PIECE) continue;
    write(pending);
    pending = '';
  }
  print(`${pending}],"problems":${JSON.stringify(problemsJson(analysis))}}`);
}

function printAccount(file: string, analysis: Analysis, verbose: boolean, follows: boolean): void {
  const { trace } = analysis;
  const account = new Account(analysis, verbose);
  const title = `${colors.bold(harmlessLine(displayName(file)))} on MySQL ${trace.dialect.name}`;
  const problems = problemsJson(analysis).flatMap(({ line, message }) => wrap(`Line ${line}: ${message}`, width, '  '));
  const dialect = !analysis.isRunnable && dialectNote(analysis.text);
  const warnings = [...(dialect ? wrap(dialect, width) : []), ...problems].map(colors.yellow);
  print([...(follows ? [''] : []), title, ...warnings, ''].join('\n'));
  if (trace.steps.length === 0)
    print('There is nothing to run. Put statements after the tables, under a line such as "-- @session A".');
  for (const step of trace.steps) print(account.step(step).join('\n'));
  const ending = account.ending();
  if (ending.length > 0) print(['', ...ending].join('\n'));
}
