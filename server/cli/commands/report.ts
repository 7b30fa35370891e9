import { readFile, stat, writeFile } from 'node:fs/promises';
import { basename, join, parse } from 'node:path';
import { foreignDialect } from '../../advice/findings/file-kind.js';
import { check } from '../../analysis/check.js';
import type { Analysis } from '../../analysis/index.js';
import { reportOf } from '../../features/report/index.js';
import type { ReportFormat } from '../../protocol/index.js';
import { cannotWrite, displayName, forEachInput, type Input, refuseUnusable } from '../files.js';
import { type Options, parseOptions, SHARED_HELP, UsageError } from '../options.js';
import { withProgress } from '../progress.js';
import { ProjectAnalyzer } from '../project.js';
import { harmlessLine, print } from '../terminal.js';

export const help = `Usage: locklens report [OPTION]... FILE...

Writes each transcript's timeline: as Markdown for an issue or a pull request, or as
one HTML page that can be stepped through with no network. FILE may be - for standard input.

Options:
  -o, --output PATH  Write to this file, or into this folder as NAME.timeline.html or .md;
                     without it, to standard output
  --format FORMAT    markdown or html; the default is html for a PATH that ends in .html,
                     and otherwise markdown
${SHARED_HELP}`;

const EXTENSIONS = { html: 'html', markdown: 'md' };
const NO_STEPS = 'Put statements after the tables, under a line such as "-- @session A".';

export async function run(args: string[]): Promise<number> {
  const options = parseOptions(args, { output: { type: 'string', short: 'o' }, format: { type: 'string' } });
  const output = typeof options.flags.output === 'string' ? options.flags.output : undefined;
  const format = await formatOf(options.flags.format ?? (/\.html?$/i.test(output ?? '') ? 'html' : 'markdown'));
  const targets = await targetsOf(options, output, format);
  const analyzer = new ProjectAnalyzer(options);
  return forEachInput(options, async (input) => {
    const { file } = input;
    const report = write(await analyzer.analyze(input), input, format);
    const target = targets.get(file);
    if (target !== undefined) await save(target, report);
    if (options.json) print(JSON.stringify(target === undefined ? { file, report } : { file, output: target }));
    else print(target === undefined ? report : `Wrote ${harmlessLine(target)}`);
    return 0;
  });
}

function write(analysis: Analysis, { file, include }: Input, format: ReportFormat): string {
  refuseUnusable(analysis);
  const foreign = foreignDialect(analysis);
  if (foreign) throw new Error(`There is no timeline. ${foreign}`);
  const found = withProgress(displayName(file), (onProgress) => check(analysis, { include, onProgress }));
  const report = reportOf({ analysis, search: found }, { ...format, title: basename(displayName(file)) });
  if (report === null) throw new Error(`There is no timeline. ${NO_STEPS}`);
  return report;
}

async function formatOf(name: unknown): Promise<ReportFormat> {
  if (name === 'markdown') return { format: 'markdown' };
  if (name !== 'html') throw new UsageError(`Unknown format "${name}". Use markdown or html.`);
  const built = (file: string): Promise<string> => readFile(join(__dirname, file), 'utf8');
  return { format: 'html', assets: { script: await built('timeline.js'), style: await built('timeline.css') } };
}

/** Where each file's report goes; empty for standard output. Refuses whatever would lose a report or an input. */
async function targetsOf(
  { files, json }: Options,
  output: string | undefined,
  { format }: ReportFormat,
): Promise<Map<string, string>> {
  const many = new UsageError('Several files need a folder for their reports: give --output one that exists.');
  if (output === undefined) {
    if (format === 'html' && files.length > 1 && !json) throw many;
    return new Map();
  }
  const existing = await stat(output).catch(() => undefined);
  if (existing?.isDirectory()) {
    const nameOf = (file: string): string =>
      `${file === '-' ? 'input' : parse(file).name}.timeline.${EXTENSIONS[format]}`;
    const targets = new Map(files.map((file) => [file, join(output, nameOf(file))]));
    if (new Set(targets.values()).size < targets.size)
      throw new UsageError('Two files have one name, so their reports would too.');
    return targets;
  }
  if (files.length > 1) throw many;
  const source = await stat(files[0] ?? '').catch(() => undefined);
  if (existing && source?.ino === existing.ino && source.dev === existing.dev) {
    throw new UsageError('The report would replace the transcript. Give --output another name.');
  }
  return new Map(files.map((file) => [file, output]));
}

async function save(target: string, report: string): Promise<void> {
  try {
    await writeFile(target, report);
  } catch (error) {
    throw cannotWrite(target, error);
  }
}
