/** A scan from paths to report, for the command line and for the editor alike. */
import { readFileSync, statSync } from 'node:fs';
import { count } from '../../advice/wording/words.js';
import { LIMITS, limitMessage } from '../../base/limits.js';
import { NO_SCHEMA, type ScanJob, type ScanReport } from '../../protocol/index.js';
import { KindFolder } from '../../query-log/index.js';
import type { LoggedTransaction } from '../../query-log/model.js';
import { QueryLogReader, type ReadLog } from '../../query-log/read.js';
import { scanReport } from '../../query-log/report.js';
import type { IsolationLevel } from '../../sql/index.js';
import { findSchemaFiles, projectSchema } from '../../supply/index.js';
import { decodeText, statementText } from '../../transcript/index.js';
import { diskProject } from '../disk-project.js';
import { piecesOf } from './stream.js';
import { scanOnThreads } from './threads.js';

export type Tell = (progress: string) => void;

const DEFINES_TABLE = /\bcreate\s+table\b/i;

/** @param script The server's own, which other threads run. */
export async function scanFile(job: ScanJob, script: string, tell: Tell): Promise<ScanReport> {
  const text = await schemaOf(job, tell);
  const folder = new KindFolder({ text, server: job.server, isolation: job.isolation as IsolationLevel | undefined });
  let transactions = 0;
  const add = (transaction: LoggedTransaction): void => {
    transactions++;
    folder.add(transaction);
  };
  const log = await read(job, add, (progress) => tell(`${progress}, ${count(transactions, 'transaction')}`));
  if (transactions === 0) throw new Error(`This ${log.format} log has no statement that reads or changes a table.`);
  return scanReport(job.file, log, await scanOnThreads(folder.finish(), script, tell));
}

async function read(job: ScanJob, add: (transaction: LoggedTransaction) => void, tell: Tell): Promise<ReadLog> {
  const reader = new QueryLogReader(add);
  for await (const [piece, progress] of piecesOf(job.file, job.encoding)) {
    reader.push(piece);
    tell(progress);
  }
  return reader.end();
}

async function schemaOf(job: ScanJob, tell: Tell): Promise<string> {
  const given = await Promise.all(job.schemas.map((path) => schemaAt(path, job.encoding)));
  if (given.length > 0) return given.join('\n;\n');
  // A test run often starts by migrating, and then its log has the very tables that it used.
  const own = job.file === '-' ? undefined : await read(job, () => undefined, tell);
  const logged = [own?.preamble ?? '', ...(own?.definitions ?? []).map((sql) => statementText({ sql }))];
  const text = logged.filter((part, at) => at > 0 || DEFINES_TABLE.test(part)).join('\n');
  const found =
    DEFINES_TABLE.test(text) || !job.project ? text : projectSchema(await findSchemaFiles(diskProject(job.project)));
  if (!DEFINES_TABLE.test(found)) throw new Error(NO_SCHEMA);
  return found;
}

/** A dump is taken whole, with its rows. Of anything else, the tables that it comes to. */
async function schemaAt(path: string, encoding: string | undefined): Promise<string> {
  const stats = statSync(path);
  if (stats.size > LIMITS.fileSize) throw new Error(`${path}: ${limitMessage('fileSize')}`);
  const decoded = stats.isDirectory() ? undefined : decodeText(readFileSync(path), encoding);
  if (decoded && 'error' in decoded) throw new Error(`${path}: ${decoded.error}`);
  const sources = decoded ? [{ name: path, text: decoded.text }] : await findSchemaFiles(diskProject(path));
  const text = decoded && !/\.(?:rb|php|[jt]s)$/.test(path) ? decoded.text : projectSchema(sources);
  if (!DEFINES_TABLE.test(text) && !/^\s*insert\b/im.test(text)) throw new Error(`${path} defines no table.`);
  return text;
}
