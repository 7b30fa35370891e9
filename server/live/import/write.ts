// An import as set-up in the transcript language.
import { dialectNamed } from '../../dialect/index.js';
import { prepare } from '../../engine/index.js';
import { quoteName } from '../../sql/index.js';
import { readTranscript } from '../../transcript/index.js';
import { releaseOf, type ServerFacts } from '../server.js';
import { SERVER_OPTIONS, SESSION_OPTIONS } from '../verify/settings.js';
import type { Defined } from './catalog.js';
import { literal } from './literals.js';
import type { Sample } from './sample.js';

const ROWS_AN_INSERT = 1000;
const DEFAULT_PAGE_BYTES = 16384;
/** As in a dump: a key of 0 stays 0, and an old zero date loads. */
const LOADING = "SET foreign_key_checks = 0, sql_mode = 'NO_AUTO_VALUE_ON_ZERO', time_zone = '+00:00';";

export function setUpText(server: ServerFacts, samples: Sample[], objects: Defined[], notes: string[]): string {
  const others = objects.filter(({ type }) => type !== 'TABLE');
  const paragraphs = [
    [...notes.map((note) => `-- ${oneLine(note)}`), ...settingLines(server), LOADING],
    ...samples.map((sample) => [`${sample.table.sql};`, ...statisticsLines(sample, server), ...inserts(sample)]),
    // After the rows, which must fire no trigger.
    ...others.map((object, at) => storedLines(object, others[at - 1])),
    ['SET foreign_key_checks = 1;'],
  ];
  return `${paragraphs.map((lines) => lines.join('\n')).join('\n\n')}\n`;
}

/** A name may hold a line break, which would end a comment. */
const oneLine = (text: string): string => text.replace(/[\p{Cc}\u2028\u2029]/gu, '?');

/** The version, and the settings that are not that version's defaults. */
function settingLines({ version, variables }: ServerFacts): string[] {
  const release = releaseOf(version);
  if (!dialectNamed(release)) return [];
  const defaults = prepare(readTranscript(''), { server: release }).globals;
  const isTwin = (name: string): boolean => name === 'tx_isolation' && variables.has('transaction_isolation');
  const changed = [...SERVER_OPTIONS, ...SESSION_OPTIONS].filter(
    (name) => variables.has(name) && defaults.has(name) && variables.get(name) !== defaults.get(name) && !isTwin(name),
  );
  return [`-- @server ${release}`, ...changed.map((name) => oneLine(`-- @set ${name} = '${variables.get(name)}'`))];
}

function statisticsLines({ table, total, rows }: Sample, { variables }: ServerFacts): string[] {
  if (total <= rows.length) return [];
  const name = quoteName(table.name);
  const pages = Math.ceil((table.bytes ?? 0) / Number(variables.get('innodb_page_size') ?? DEFAULT_PAGE_BYTES));
  const indexes = table.indexes.filter(({ cardinalities }) => cardinalities.every((count) => count > 0));
  return [
    `-- @rows ${name} = ${total}`,
    ...(pages > 1 ? [`-- @pages ${name} = ${pages}`] : []),
    ...indexes.map((index) => {
      const indexName = index.name === 'PRIMARY' ? index.name : quoteName(index.name);
      return `-- @cardinality ${name}.${indexName} = ${index.cardinalities.join(', ')}`;
    }),
  ].map(oneLine);
}

function inserts({ table: { name, copied, fillers }, rows }: Sample): string[] {
  const head = `INSERT INTO ${quoteName(name)} (${[...copied, ...fillers].map((each) => quoteName(each.name)).join(', ')}) VALUES`;
  return rows.flatMap((row, at) => {
    const values = [
      ...copied.map(({ kind }, place) => literal(row[place], kind)),
      ...fillers.map(({ value }) => value),
    ];
    const isLast = at === rows.length - 1 || (at + 1) % ROWS_AN_INSERT === 0;
    return [...(at % ROWS_AN_INSERT === 0 ? [head] : []), `(${values.join(', ')})${isLast ? ';' : ','}`];
  });
}

function storedLines({ sql, sqlMode }: Defined, previous: Defined | undefined): string[] {
  if (sqlMode === undefined) return [`${sql};`];
  let delimiter = '//';
  while (sql.includes(delimiter)) delimiter += '/';
  const mode = sqlMode === previous?.sqlMode ? [] : [`SET sql_mode = ${literal(sqlMode, 'text')};`];
  // On a line of its own, since the body may end in a comment.
  return [...mode, `DELIMITER ${delimiter}`, sql, delimiter, 'DELIMITER ;'];
}
