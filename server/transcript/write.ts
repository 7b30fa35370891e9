import type { ScriptEntry, SetupStatement, Transcript } from './model.js';
import { writeSizeDirective } from './sizes/directives.js';

/** The plain form of a transcript. Reading it gives the same set-up and the same steps. */
export function writeTranscript(transcript: Transcript): string {
  const parts = [settingLines(transcript), setupLines(transcript.setup), scriptLines(transcript.script)];
  return parts
    .filter((lines) => lines.length > 0)
    .map((lines) => `${lines.join('\n')}\n`)
    .join('\n');
}

function settingLines({ server, purge, options, parameters, sizes = [] }: Transcript): string[] {
  return [
    ...(server ? [`-- @server ${server.value}`] : []),
    ...(purge ? [`-- @purge ${purge.value}`] : []),
    ...[...options].map(([name, { value }]) => `-- @set ${name} = ${/^[\w.,-]+$/.test(value) ? value : `'${value}'`}`),
    ...sizes.map(writeSizeDirective),
    ...[...parameters].map(([name, { value }]) => `-- @param ${name} = ${value.join(', ')}`),
  ];
}

function setupLines(setup: SetupStatement[]): string[] {
  return setup.flatMap(({ sql, included, ignored, line }, at) => {
    if (!included) return [...ignoreLines(ignored), statementText({ sql })];
    return setup[at - 1]?.included && setup[at - 1]?.line === line ? [] : [`-- @include ${included.path}`];
  });
}

function scriptLines(script: ScriptEntry[]): string[] {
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
