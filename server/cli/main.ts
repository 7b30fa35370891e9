#!/usr/bin/env node
import { version } from '../../package.json';
import { messageOf } from '../base/faults.js';
import { UsageError } from './options.js';
import { print, warn } from './terminal.js';

interface Command {
  run(args: string[]): Promise<number>;
  help: string;
}

/** Each is loaded only when it is used. */
const COMMANDS: Record<string, { summary: string; load(): Promise<Command> }> = {
  run: { summary: "Show each statement's locks, waits and deadlocks", load: () => import('./commands/run.js') },
  check: {
    summary: 'Report deadlocks in any order of the sessions, and other hazards',
    load: () => import('./commands/check.js'),
  },
  explain: {
    summary: 'Explain a deadlock log, and reproduce it as a transcript',
    load: () => import('./commands/explain.js'),
  },
  scan: {
    summary: "Find an application's deadlocks in the query log of its test run",
    load: () => import('./commands/scan.js'),
  },
  report: { summary: 'Write the timeline as Markdown or as an HTML page', load: () => import('./commands/report.js') },
  convert: {
    summary: 'Rewrite a paste, an article or a log as a plain transcript',
    load: () => import('./commands/convert.js'),
  },
  verify: {
    summary: 'Run a transcript on your own server, and compare it with the simulation',
    load: () => import('./commands/verify.js'),
  },
  import: {
    summary: "Write a set-up with your database's tables, statistics and a sample of rows",
    load: () => import('./commands/import.js'),
  },
  lsp: { summary: 'Start the language server, for other editors', load: () => import('./commands/lsp.js') },
};

const HELP = `Usage: locklens COMMAND [OPTION]... FILE...

Shows the locks that MySQL's InnoDB takes in a SQL transcript, with no database.

Commands:
${Object.entries(COMMANDS)
  .map(([name, { summary }]) => `  ${name.padEnd(9)}${summary}`)
  .join('\n')}

A transcript is a .sql file: tables and rows first, then each session's
statements under a line such as "-- @session A".

Run "locklens COMMAND --help" for a command's options, "locklens --version" for the version.
Exit status: 0 fine; 1 check or scan found an error or warning, or verify a difference;
2 it could not do the job.`;

async function main([name, ...args]: string[]): Promise<number> {
  if (name === undefined) throw new UsageError('Name a command, as in "locklens run transcript.sql".');
  if (name === '--version' || name === '-V') return show(version);
  if (name === 'help' || isHelp(name)) return show(args[0] ? (await load(args[0])).help : HELP);
  const command = await load(name);
  return args.some(isHelp) ? show(command.help) : command.run(args);
}

function load(name: string): Promise<Command> {
  const command = Object.hasOwn(COMMANDS, name) ? COMMANDS[name] : undefined;
  if (command) return command.load();
  // The messages below repeat the argument, and a URL may hold a password.
  if (name.includes('://')) throw new UsageError('Name a command first, as in "locklens verify --url URL FILE".');
  if (/\.\w+$/.test(name)) throw new UsageError(`Name a command before the file, as in "locklens run ${name}".`);
  const known = Object.keys(COMMANDS).join(', ');
  throw new UsageError(
    name.startsWith('-') ? `Put a command before ${name}: ${known}.` : `Unknown command "${name}". Use ${known}.`,
  );
}

function isHelp(arg: string): boolean {
  return arg === '--help' || arg === '-h';
}

function show(text: string): number {
  print(text.trimEnd());
  return 0;
}

function fail(error: unknown): number {
  warn(messageOf(error));
  const name = process.argv[2] ?? '';
  if (error instanceof UsageError) warn(`See "locklens ${Object.hasOwn(COMMANDS, name) ? `${name} ` : ''}--help".`);
  return 2;
}

main(process.argv.slice(2))
  .catch(fail)
  .then((status) => {
    process.exitCode = status;
  });
