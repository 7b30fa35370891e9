import { count, number, shorten } from '../../advice/wording/words.js';
import { messageOf } from '../../base/faults.js';
import { type DeadlockGroup, type DeadlockGroups, MAX_SHAPES, periodOf } from '../../deadlock-log/groups.js';
import { deadlockJson } from '../../deadlock-log/json.js';
import { sessionOf } from '../../deadlock-log/relations.js';
import { Schema } from '../../deadlock-log/schema/index.js';
import { SHAPES_SEARCHED, type Study, study } from '../../deadlock-log/study.js';
import { displayName, saveNew } from '../files.js';
import { readInput } from '../input.js';
import { accountOf } from '../log-account.js';
import { streamLog } from '../log-input.js';
import { type Options, parseOptions, UsageError } from '../options.js';
import { colors, harmlessLine, print, warn, width } from '../terminal.js';

export const help = `Usage: locklens explain [OPTION]... LOG...

Explains the deadlocks in the output of SHOW ENGINE INNODB STATUS or in an error log.
It searches for the simplest transcript that deadlocks in the same way, and takes the cause
from that. With the tables' definitions it also decodes the records and checks fixes.
LOG may be of any size, a .gz file, or - for standard input.

Options:
  --schema FILE      The output of SHOW CREATE TABLE, or a dump. If it is a transcript whose
                     sessions hold the real transactions, their order is searched for
  --shape N          Only the Nth most frequent shape of deadlock
  -o, --output FILE  Save the reproduction of the first shape that is shown as a new file
  --server VERSION   5.6, 5.7, 8.0, 8.4, 9.7, or a full version such as 8.0.32;
                     by default it is told from the log's layout
  --encoding NAME    The files' encoding, such as latin1, when it is not UTF-8
  --json             Print one line of JSON for each log`;

interface Request extends Options {
  schema: Schema | undefined;
  shape: number | undefined;
  output: string | undefined;
}

export async function run(args: string[]): Promise<number> {
  const request = await requestOf(args);
  let status = 0;
  for (const file of request.files) {
    try {
      await explainFile(file, request);
    } catch (error) {
      const message = messageOf(error);
      warn(message);
      if (request.json) print(JSON.stringify({ file, deadlocks: [], error: message }));
      status = 2;
    }
  }
  return status;
}

async function requestOf(args: string[]): Promise<Request> {
  const text = { type: 'string' } as const;
  const options = parseOptions(args, { schema: text, shape: text, output: { ...text, short: 'o' } });
  const [schemaFile, shape, output] = ['schema', 'shape', 'output'].map((name) => options.flags[name]?.toString());
  if (options.isolation)
    throw new UsageError('explain takes no --isolation: it tries each level that the locks allow.');
  if (shape !== undefined && !/^[1-9]\d*$/.test(shape)) throw new UsageError('--shape needs a number from 1.');
  if (output !== undefined && options.files.length > 1) throw new UsageError('--output takes one log at a time.');
  if (schemaFile === '-' && options.files.includes('-'))
    throw new UsageError('Standard input can give the log or the schema, not both.');
  const schema = schemaFile === undefined ? undefined : await readSchema(schemaFile, options.encoding);
  return { ...options, schema, shape: shape === undefined ? undefined : Number(shape), output };
}

async function readSchema(file: string, encoding: string | undefined): Promise<Schema> {
  const { text, include, notice } = await readInput(file, encoding);
  if (notice) warn(notice);
  const schema = new Schema(text, include);
  if (schema.names.length === 0) warn(`${displayName(file)} has no CREATE TABLE statement that can be read.`);
  return schema;
}

async function explainFile(file: string, request: Request): Promise<void> {
  const { groups, definitions, isServerOutput } = await streamLog(file, request.encoding);
  const name = displayName(file);
  if (groups.total === 0 && !isServerOutput) {
    throw new Error(`${name} holds no deadlock log. Give the output of SHOW ENGINE INNODB STATUS, or an error log.`);
  }
  const schema = request.schema ?? (definitions === undefined ? undefined : new Schema(definitions));
  const all = groups.list();
  const { shape, server } = request;
  if (shape !== undefined && shape > all.length)
    throw new Error(`${name} has ${count(all.length, 'shape')} of deadlock, so there is no shape ${shape}.`);
  const chosen = shape === undefined ? all : all.slice(shape - 1, shape);
  const shown = request.json ? chosen : chosen.slice(0, SHAPES_SEARCHED);
  const first = shown[0] && study(shown[0], schema, { server, reproduces: true });
  const studyOf = (group: DeadlockGroup, at: number): Study =>
    (at === 0 && first) || study(group, schema, { server, reproduces: at < SHAPES_SEARCHED });
  if (request.output !== undefined) save(first, request.output);
  if (request.json)
    return print(JSON.stringify({ file, total: groups.total, deadlocks: shown.map(studyOf).map(deadlockJson) }));
  if (file !== request.files[0]) print('');
  printOverview(name, groups, shown.length);
  for (const [at, group] of shown.entries()) {
    if (groups.total > 1) print('');
    print(accountOf(studyOf(group, at), groups.total > 1 ? `Shape ${all.indexOf(group) + 1}` : name).join('\n'));
  }
}

function save(first: Study | undefined, file: string): void {
  const story = first?.verdict.stories[0];
  if (!story)
    throw new Error(`There is no reproduction to save. ${first?.verdict.reason ?? 'The log has no deadlock.'}`);
  saveNew(file, story.text);
}

function printOverview(name: string, groups: DeadlockGroups, shown: number): void {
  const all = groups.list();
  if (all.length === 0) {
    print(`${harmlessLine(name)} has no deadlock. An error log has them only with innodb_print_all_deadlocks = ON.`);
  } else if (groups.total > 1) {
    print(
      `${colors.bold(harmlessLine(name))} has ${count(groups.total, 'deadlock')}, of ${count(all.length, 'shape')}.`,
    );
    print(all.flatMap(overviewOf).join('\n'));
    if (groups.ungrouped > 0) print(`${number(groups.ungrouped)} more are of shapes beyond the first ${MAX_SHAPES}.`);
    if (all.length > shown && shown > 1) print(`The first ${shown} follow. See another with --shape N.`);
  }
}

function overviewOf(group: DeadlockGroup, at: number): string[] {
  const statements = group.example.transactions.map(
    (each) => `     ${shorten(`${sessionOf(each)}: ${each.sql}`, width - 5)}`,
  );
  return [
    `${String(at + 1).padStart(3)}. ${periodOf(group)}`,
    ...statements.map((line) => colors.dim(harmlessLine(line))),
  ];
}
