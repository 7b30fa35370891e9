import { wholeTranscript } from '../../analysis/whole-transcript.js';
import { convertTranscript } from '../../transcript/index.js';
import { displayName, forEachInput } from '../files.js';
import { parseOptions } from '../options.js';
import { ProjectAnalyzer, SCHEMA_FLAG, SCHEMA_HELP } from '../project.js';
import { harmless, print, warn, write } from '../terminal.js';

export const help = `Usage: locklens convert [OPTION]... FILE...

Prints a transcript in the plain form, with "-- @session" lines. It may be in any
form: a paste from terminals, Markdown, a table, a query log, a mysql-test file or
source code. Comments, prose and pasted results are kept as comments, and tables
and rows that it lacks are written in. The file is not changed.

Options:
  --server VERSION   Add "-- @server VERSION", if the file names no server
  --isolation LEVEL  Add the "-- @set" that starts sessions at this level, likewise
${SCHEMA_HELP}
  --encoding NAME    The files' encoding, such as latin1, when it is not UTF-8
  --json             Print one line of JSON for each file: its text and its problems`;

export function run(args: string[]): Promise<number> {
  const options = parseOptions(args, SCHEMA_FLAG);
  const analyzer = new ProjectAnalyzer(options);
  return forEachInput(options, async (input) => {
    const { file, include } = input;
    const { server, isolation } = options;
    const text = wholeTranscript(await analyzer.analyze(input)) ?? input.text;
    const converted = convertTranscript(text, { include, server, isolation });
    if ('error' in converted) throw new Error(converted.error);
    const problems = converted.problems.map(({ line, message }) => ({ line, message }));
    if (options.json) {
      print(JSON.stringify({ file, text: converted.text, problems }));
      return 0;
    }
    for (const { line, message } of problems) warn(`${displayName(file)}:${line}: ${message}`);
    // A file gets the text exactly; a terminal must not be driven by it.
    write(process.stdout.isTTY ? harmless(converted.text.replaceAll('\r\n', '\n')) : converted.text);
    return 0;
  });
}
