import { list, unique } from '../../advice/wording/words.js';
import { backticked } from '../../sql/index.js';
import { unlessAborted } from '../abort.js';
import type { Address } from '../address.js';
import { PrivilegeError } from '../failures.js';
import { type Server, withServer } from '../server.js';
import { type Catalog, type Reference, readCatalog } from './catalog.js';
import { Sample } from './sample.js';
import { describeTable, type Field } from './table.js';
import { setUpText } from './write.js';

export interface ImportOptions {
  /** Tables, views or routines. None stands for all. */
  names?: string[];
  /** How many rows to draw from each table; 0 copies none. */
  rows?: number;
  allColumns?: boolean;
  seconds?: number;
  signal?: AbortSignal;
  /** In tables. */
  onProgress?(done: number, all: number): void;
}

export interface Imported {
  text: string;
  /** What the user must know of it. They head the text too. */
  notes: string[];
}

export const DEFAULT_SECONDS = 60;
/** Two thousand rows show a value's share to within 2%. Many tables get fewer each, so that the file stays quick. */
const SAMPLE = { most: 2000, least: 50, inAll: 20_000 };
/** Behind DDL that waits, a read would wait too. */
const WAIT_SECONDS = 5;
/** How many generations of parents are followed. A table that refers to itself may have one for each row. */
const GENERATIONS = 20;

/** Reads a database into a set-up. It changes nothing, and takes no row lock. */
export async function importSetUp(address: Address, options: ImportOptions): Promise<Imported> {
  const { database } = address;
  if (database === undefined) throw new Error('Name the database in the URL, as in mysql://USER@HOST:PORT/DATABASE.');
  const { seconds = DEFAULT_SECONDS } = options;
  const limit = AbortSignal.timeout(seconds * 1000);
  const signal = AbortSignal.any([limit, ...(options.signal ? [options.signal] : [])]);
  try {
    return await withServer(address, (server) => importFrom(server, database, { ...options, seconds, signal }), signal);
  } catch (error) {
    if (limit.aborted) throw new Error(`The definitions were not read within the time limit of ${seconds} s.`);
    if (error instanceof PrivilegeError)
      error.message += '\nImporting needs SELECT, SHOW VIEW and TRIGGER on the database.';
    throw error;
  }
}

async function importFrom(
  server: Server,
  database: string,
  options: ImportOptions & { seconds: number; signal: AbortSignal },
): Promise<Imported> {
  const { seconds, signal, onProgress } = options;
  const { catalog, samples, notes } = await unlessAborted(readDefinitions(server, database, options), signal);
  const size = options.rows ?? Math.max(SAMPLE.least, Math.min(SAMPLE.most, Math.floor(SAMPLE.inAll / samples.length)));
  const failed = new Map<Sample, string>();
  /** What has been read is worth keeping, whatever becomes of one table. */
  const attempt = async <T>(sample: Sample, work: () => Promise<T>): Promise<T | undefined> => {
    try {
      signal.throwIfAborted();
      return await unlessAborted(work(), signal);
    } catch (error) {
      if ((error as Error).name === 'AbortError' || server.monitor.lost) throw error;
      const cause = signal.aborted ? `The time limit of ${seconds} s was reached.` : (error as Error).message;
      if (!failed.has(sample)) failed.set(sample, cause);
      return undefined;
    }
  };
  for (const [done, sample] of samples.entries()) {
    onProgress?.(done, samples.length);
    if (size > 0) await attempt(sample, () => sample.draw(size));
  }
  const links = catalog.references.flatMap((reference) => linkOf(reference, samples) ?? []);
  for (let generation = 0, grew = size > 0; grew && generation < GENERATIONS; generation++) {
    grew = false;
    for (const { child, fields, parent, parentFields } of links)
      if (await attempt(parent, () => parent.addRowsWith(parentFields, child.valuesOf(fields)))) grew = true;
  }
  for (const cause of unique(failed.values())) {
    const names = [...failed].flatMap(([{ table }, own]) => (own === cause ? table.name : []));
    notes.push(`Rows of ${list(names)} are missing. ${cause}`);
  }
  const uneven = samples.filter(({ isUneven }) => isUneven).map(({ table }) => table.name);
  if (uneven.length > 0) notes.push(`With no key to sample by, only the first rows of ${list(uneven)} were read.`);
  if (samples.some(({ rows }) => rows.length > 0)) notes.unshift(valuesNote(options));
  return { notes, text: setUpText(server, samples, catalog.objects, [`Imported from ${database}.`, ...notes]) };
}

async function readDefinitions(
  server: Server,
  database: string,
  { names = [], allColumns = false, seconds }: ImportOptions & { seconds: number },
): Promise<{ catalog: Catalog; samples: Sample[]; notes: string[] }> {
  const { monitor, variables } = server;
  const settings = Object.entries({
    ...{ sql_mode: "''", sql_quote_show_create: 1, time_zone: "'+00:00'", lock_wait_timeout: WAIT_SECONDS },
    // The server then ends a query that outlives us, and stores none of the statistics that it is asked for.
    ...{ max_execution_time: Math.ceil(seconds * 1000), information_schema_stats_expiry: 0 },
  }).filter(([name]) => variables.has(name));
  await monitor.rows(`SET SESSION ${settings.map((pair) => pair.join(' = ')).join(', ')}`, 'start a session');
  await monitor.rows('SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED, READ ONLY', 'start a session');
  await monitor.rows(`USE ${backticked(database)}`, `open the database ${database}`);
  const catalog = await readCatalog(server, names);
  const samples: Sample[] = [];
  for (const object of catalog.objects)
    if (object.type === 'TABLE') samples.push(new Sample(monitor, await describeTable(server, object, allColumns)));
  if (samples.length === 0) throw new Error(`The database ${database} has no table that this user may read.`);
  const grants = await monitor.rows('SHOW GRANTS', "show the user's privileges");
  const seesTriggers = grants.some(([grant]) => /^GRANT (ALL PRIVILEGES|.*\bTRIGGER\b.*) ON /.test(grant ?? ''));
  const notes = omissions(catalog);
  if (!seesTriggers) notes.push('The user lacks the TRIGGER privilege, so any triggers are missing.');
  return { catalog, samples, notes };
}

function omissions({ objects, references, hidden }: Catalog): string[] {
  const has = (name: string): boolean => objects.some((object) => object.type === 'TABLE' && object.name === name);
  const children = references.filter(({ child, parent, database }) => !database && has(parent) && !has(child));
  const abroad = references.filter(({ child, database }) => database && has(child));
  const notes: [string[], string][] = [
    [hidden.map(({ name }) => name), 'The server would not show the definitions to this user.'],
    [children.map(({ child }) => child), 'A DELETE or a change of key in these tables locks rows there too.'],
    [
      abroad.map(({ database, parent }) => `${database}.${parent}`),
      'Foreign keys lead there, but it is another database.',
    ],
  ];
  return notes.flatMap(([names, why]) => (names.length > 0 ? `Left out: ${list(unique(names))}. ${why}` : []));
}

function valuesNote({ allColumns }: ImportOptions): string {
  const which = allColumns
    ? 'every column'
    : 'the columns of indexes, checks and partitions; other columns have defaults';
  return `The rows hold REAL VALUES in ${which}.`;
}

function linkOf(
  { child: childName, columns, parent: parentName, parentColumns, database }: Reference,
  samples: Sample[],
): { child: Sample; fields: Field[]; parent: Sample; parentFields: Field[] } | undefined {
  const [child, parent] = [childName, parentName].map((name) => samples.find(({ table }) => table.name === name));
  if (!child || !parent || database) return undefined;
  const fieldsOf = ({ table }: Sample, names: string[]): Field[] =>
    names.flatMap((name) => table.copied.filter((field) => field.name.toLowerCase() === name.toLowerCase()));
  const [fields, parentFields] = [fieldsOf(child, columns), fieldsOf(parent, parentColumns)];
  const isCopied = fields.length === columns.length && parentFields.length === columns.length;
  return isCopied ? { child, fields, parent, parentFields } : undefined;
}
