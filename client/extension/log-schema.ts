/** Finds the definitions of a log's tables, or asks for them. */
import { env, FileType, type TextDocument, Uri, window, workspace } from 'vscode';
import { LOG_REQUEST, type LogStatus, type SchemaSource, SQL_LANGUAGES } from '../../server/protocol/index.js';
import type { Host } from './host.js';

const MAX_FILES = 300;
/** A larger file is a dump with its rows. It is read only when the user chooses it. */
const MAX_FILE_SIZE = 2 * 1024 * 1024;
const FROM_FILE = 'Choose a file…';
const FROM_CLIPBOARD = 'Take it from the clipboard';

export function logStatus({ client }: Host, uri: Uri, sources?: SchemaSource[]): Promise<LogStatus> {
  return client.sendRequest(LOG_REQUEST, { uri: uri.toString(), sources });
}

/** Looks in open SQL documents, then beside the log, then in the workspace, until no table is missing. */
export async function findSchema(host: Host, log: TextDocument): Promise<LogStatus> {
  let status = await logStatus(host, log.uri);
  for (const search of [openDocuments, () => sourcesOf(filesBeside(log.uri)), () => sourcesOf(workspaceFiles())]) {
    const wanted = status.missingTables.map((name) => name.toLowerCase());
    if (wanted.length === 0) break;
    const mentions = (text: string): boolean =>
      /create\s+table/.test(text) && wanted.some((name) => text.includes(name));
    const sources = (await search()).filter(({ text }) => mentions(text.toLowerCase()));
    if (sources.length > 0) status = await logStatus(host, log.uri, sources);
  }
  return status;
}

/** Undefined when the user backs out. */
export async function chooseSchema(host: Host, log: Uri): Promise<LogStatus | undefined> {
  const choice = await window.showQuickPick([FROM_FILE, FROM_CLIPBOARD], {
    title: 'Schema for the deadlock log',
    placeHolder: 'The output of SHOW CREATE TABLE, a dump, or a transcript of the real transactions',
  });
  if (choice === FROM_CLIPBOARD)
    return logStatus(host, log, [{ name: 'the clipboard', text: await env.clipboard.readText(), chosen: true }]);
  const files = choice && (await window.showOpenDialog({ canSelectMany: true, openLabel: 'Use as Schema' }));
  return files
    ? logStatus(
        host,
        log,
        (await Promise.all(files.map(read))).map((source) => ({ ...source, chosen: true })),
      )
    : undefined;
}

function nameOf(uri: Uri): string {
  return workspace.asRelativePath(uri);
}

function openDocuments(): SchemaSource[] {
  const documents = workspace.textDocuments.filter(({ languageId }) => SQL_LANGUAGES.includes(languageId));
  return documents
    .map((document) => ({ name: nameOf(document.uri), text: document.getText() }))
    .filter(({ text }) => text.length <= MAX_FILE_SIZE);
}

async function filesBeside(log: Uri): Promise<Uri[]> {
  const folder = log.scheme === 'untitled' ? workspace.workspaceFolders?.[0]?.uri : Uri.joinPath(log, '..');
  if (!folder) return [];
  const entries = await workspace.fs.readDirectory(folder);
  return entries
    .filter(([name, type]) => type === FileType.File && /\.sql$/i.test(name))
    .map(([name]) => Uri.joinPath(folder, name));
}

async function workspaceFiles(): Promise<Uri[]> {
  const files = await workspace.findFiles('**/*.sql', '**/node_modules/**', MAX_FILES);
  return files.sort((a, b) => a.path.localeCompare(b.path));
}

/** What cannot be listed or read is passed over: the user is asked for whatever is still missing. */
async function sourcesOf(listing: Promise<Uri[]>): Promise<SchemaSource[]> {
  const files = (await listing.catch(() => [])).slice(0, MAX_FILES);
  const readSmall = async (file: Uri): Promise<SchemaSource[]> =>
    (await workspace.fs.stat(file)).size > MAX_FILE_SIZE ? [] : [await read(file)];
  return (await Promise.all(files.map((file) => readSmall(file).catch(() => [])))).flat();
}

async function read(file: Uri): Promise<SchemaSource> {
  return { name: nameOf(file), text: new TextDecoder().decode(await workspace.fs.readFile(file)) };
}
