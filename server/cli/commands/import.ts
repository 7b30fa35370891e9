import { existsSync } from 'node:fs';
import { DEFAULT_SECONDS, importSetUp } from '../../live/import/index.js';
import { saveNew } from '../files.js';
import { parseFlags, UsageError } from '../options.js';
import { StatusLine } from '../progress.js';
import { addressOf, refuseStrayUrl, URL_HELP, withPasswordAdvice } from '../server-url.js';
import { harmless, print, warn, write } from '../terminal.js';

const FORM = 'mysql://USER@HOST:PORT/DATABASE';

export const help = `Usage: locklens import --url ${FORM} [OPTION]... [TABLE]...

Prints a set-up with a database's definitions, triggers, routines, views, settings
and statistics, and a sample of its rows, so that plans are those of the real sizes.
It only reads, takes no row lock, and scans no large table. With TABLEs, it takes
those and what they need. The rows hold real values in the indexed columns.

Options:
${URL_HELP}
  -o, --output FILE  Write to this new file
  --rows N           Rows to draw from each table (up to 2000, fewer for many tables)
  --no-rows          Copy no row
  --all-columns      Copy the columns that no index has, too
  --time-limit S     Stop reading after this many seconds (${DEFAULT_SECONDS})
  --json             Print one line of JSON, with the text and its notes

The user needs SELECT, SHOW VIEW and TRIGGER on the database.`;

export async function run(args: string[]): Promise<number> {
  refuseStrayUrl(args);
  const [text, flag] = [{ type: 'string' }, { type: 'boolean' }] as const;
  const { values, positionals: names } = parseFlags(args, {
    ...{ url: text, output: { ...text, short: 'o' }, rows: text, 'time-limit': text },
    ...{ 'no-rows': flag, 'all-columns': flag, json: flag },
  });
  const address = addressOf(values.url, FORM);
  const output = values.output?.toString();
  if (output !== undefined && existsSync(output)) throw new Error(`Cannot write ${output}: it exists already.`);
  const options = {
    names,
    rows: values['no-rows'] ? 0 : numberIn(values.rows, '--rows', 0, 100_000),
    seconds: numberIn(values['time-limit'], '--time-limit', 1, 86_400),
    allColumns: values['all-columns'] === true,
  };
  const status = new StatusLine();
  const onProgress = (done: number, all: number): void => status.show(() => `${done} of ${all} tables read`);
  const importing = importSetUp(address, { ...options, onProgress }).finally(() => status.clear());
  const imported = await withPasswordAdvice(importing, address);
  if (output !== undefined) saveNew(output, imported.text);
  if (values.json) print(JSON.stringify(imported));
  else if (output === undefined) write(process.stdout.isTTY ? harmless(imported.text) : imported.text);
  for (const note of imported.notes) warn(note);
  return 0;
}

function numberIn(value: unknown, flag: string, least: number, most: number): number | undefined {
  if (value === undefined) return undefined;
  if (/^\d+$/.test(String(value)) && Number(value) >= least && Number(value) <= most) return Number(value);
  throw new UsageError(`${flag} needs a whole number from ${least} to ${most}.`);
}
