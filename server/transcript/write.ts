import { dialectNamed } from '../dialect/index.js';
import type { PastedServer, ScriptEntry, SetupStatement, Transcript } from './model.js';
import { treeOf } from './scan/validity.js';
import { writeSizeDirective } from './sizes/directives.js';
import type { SizeFact } from './sizes/facts.js';

/** The plain form of a transcript. Reading it gives the same set-up and the same steps. */
export function writeTranscript(transcript: Transcript): string {
  const parts = [settingLines(transcript), setupLines(transcript.setup), scriptLines(transcript.script)];
  return parts
    .filter((lines) => lines.length > 0)
    .map((lines) => `${lines.join('\n')}\n`)
    .join('\n');
}

/** Pasted statistics may list a whole schema, but a directive about a table that is not there is an error. */
export function writableSizes({ sizes = [], setup }: Transcript): SizeFact[] {
  if (!sizes.some(({ pasted }) => pasted)) return sizes;
  const trees = setup.flatMap(({ sql }) => (/^create\b/i.test(sql) ? treeOf(sql) : []));
  const tables = new Set(trees.flatMap((tree) => (tree.kind === 'create-table' ? tree.table.name.toLowerCase() : [])));
  const ofPastes = sizes.filter(({ pasted, table }) => pasted && tables.has(table.toLowerCase()));
  // Of two directives the later wins, as a directive does over a paste.
  return [...ofPastes, ...sizes.filter(({ pasted }) => !pasted)];
}

/** The version that a paste gives away, if `-- @server` can name it. */
export function writableServer({ pastedServer }: Transcript): PastedServer | undefined {
  return pastedServer && dialectNamed(pastedServer.value) ? pastedServer : undefined;
}

export function settingLines(transcript: Transcript): string[] {
  const { server, purge, options, parameters } = transcript;
  return [
    ...(server ? [`-- @server ${server.value}`] : []),
    ...(purge ? [`-- @purge ${purge.value}`] : []),
    ...[...options].map(([name, { value }]) => `-- @set ${name} = ${/^[\w.,-]+$/.test(value) ? value : `'${value}'`}`),
    ...writableSizes(transcript).map(writeSizeDirective),
    ...[...parameters].map(([name, { value }]) => `-- @param ${name} = ${value.join(', ')}`),
  ];
}

export function setupLines(setup: SetupStatement[]): string[] {
  return setup.flatMap(({ sql, included, ignored, line }, at) => {
    if (!included) return [...ignoreLines(ignored), statementText({ sql })];
    return setup[at - 1]?.included && setup[at - 1]?.line === line ? [] : [`-- @include ${included.path}`];
  });
}

export function scriptLines(script: ScriptEntry[]): string[] {
  return script.flatMap((entry, at) => {
    const heading = entry.session === script[at - 1]?.session ? [] : [`-- @session ${entry.session}`];
    if (entry.kind === 'timeout') return [...heading, '-- @timeout'];
    const index = entry.forcedIndex ? [`-- @index ${entry.forcedIndex}`] : [];
    const marks = [...(entry.pause ? [`-- @pause ${entry.pause}`] : []), ...(entry.inferred ? ['-- @inferred'] : [])];
    return [...heading, ...index, ...marks, ...ignoreLines(entry.ignored), statementText(entry)];
  });
}

function ignoreLines(codes: string[] | undefined): string[] {
  return codes ? [`-- @ignore ${codes.join(', ')}`] : [];
}

/** With its terminator. A stored routine has semicolons of its own, and so needs another. */
export function statementText({ sql, vertical }: { sql: string; vertical?: boolean }): string {
  if (vertical) return `${sql}\\G`;
  const isRoutine =
    /^(?:\/\*!\d*\s*)?create\b[^(]{0,300}\b(?:trigger|procedure|function|event)\b/i.test(sql) && sql.includes(';');
  return isRoutine ? `DELIMITER ;;\n${sql};;\nDELIMITER ;` : `${sql};`;
}
