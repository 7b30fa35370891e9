import type { Advice, Finding, Fix, Related, Severity } from '../../advice/finding.js';
import { count, shorten, unique } from '../../advice/wording/words.js';
import { LINE_BREAK } from '../../transcript/positions.js';
import { displayName } from '../files.js';
import { colors, harmlessLine, indent, print, width, wrap, wrapMessage } from '../terminal.js';
import { type CheckedFile, type Format, regionOf } from './format.js';

const PAINTS: Record<Severity, (text: string) => string> = {
  error: colors.red,
  warning: colors.yellow,
  info: colors.blue,
};
const LINES_OF_A_STATEMENT = 4;
const GUTTER = 9;

export function textFormat(): Format {
  const tally = { files: 0, error: 0, warning: 0, info: 0 };
  return {
    file(checked): void {
      tally.files++;
      const lines = checked.findings.length > 0 ? checked.text.split(LINE_BREAK) : [];
      // The search's fixes are for the whole file, and every deadlock in it carries the same ones.
      const offered = new Set<Fix | Advice>();
      for (const finding of checked.findings) {
        tally[finding.severity]++;
        const fixes = (finding.fixes ?? []).filter((fix) => !offered.has(fix));
        const advice = (finding.advice ?? []).filter((one) => !offered.has(one));
        for (const one of [...fixes, ...advice]) offered.add(one);
        print(`${findingLines({ ...finding, fixes, advice }, checked, lines).join('\n')}\n`);
      }
      print([...verdictLines(checked), ...(lines.length > 0 ? [''] : [])].join('\n'));
    },
    end({ skipped }): void {
      const counts = `${count(tally.error, 'error')}, ${count(tally.warning, 'warning')}, ${count(tally.info, 'note')}`;
      const rest =
        skipped > 0 ? ` Skipped ${count(skipped, 'file that is no transcript', 'files that are no transcripts')}.` : '';
      if (tally.files + skipped > 0) print(`${counts} in ${count(tally.files, 'file')}.${rest}`);
    },
  };
}

function findingLines(finding: Finding, { file, text }: CheckedFile, lines: string[]): string[] {
  const { line, severity, code, message, fixes = [], advice = [], whyNoFix } = finding;
  const place = colors.bold(`${harmlessLine(displayName(file))}:${line}:`);
  const fixLines = fixes.flatMap(({ title, caveat }) =>
    wrap(`Fix: ${title}.${caveat ? ` ${caveat}` : ''}`, width - 2, '     '),
  );
  const adviceLines = [
    ...(whyNoFix && advice.length > 0 ? wrap(`No checked fix. ${whyNoFix}`, width - 2) : []),
    ...advice.flatMap(({ title, text: why, sample }) => [
      ...wrap(`Advice: ${title}. ${why}`, width - 2, '     '),
      ...indent(sample?.split('\n') ?? [], 7),
    ]),
  ];
  return [
    `${place} ${PAINTS[severity](colors.bold(severity))} ${colors.dim(`[${code}]`)}`,
    ...excerpt(finding, text, lines),
    ...indent([...wrapMessage(message, width - 2), ...fixLines.map(colors.green), ...adviceLines], 2),
  ];
}

/** The finding's statement, marked, among the others that are involved. */
function excerpt(finding: Finding, text: string, lines: string[]): string[] {
  const linesOf = (at: Related): number[] => {
    const { startLine, endLine } = regionOf(text, at);
    return Array.from({ length: Math.min(endLine - startLine + 1, LINES_OF_A_STATEMENT) }, (_, i) => startLine + i);
  };
  const own = linesOf(finding);
  const numbers = unique([...own, ...(finding.related ?? []).flatMap(linesOf)]).sort((a, b) => a - b);
  return numbers.map((number) => {
    const source = harmlessLine(shorten(lines[number - 1] ?? '', width - GUTTER));
    const marker = own.includes(number) ? PAINTS[finding.severity]('>') : ' ';
    return `  ${marker}${colors.dim(`${String(number).padStart(4)} |`)} ${source}`;
  });
}

function verdictLines(checked: CheckedFile): string[] {
  const { file, note } = checked;
  const name = colors.bold(harmlessLine(displayName(file)));
  return [`${name}: ${checked.changes ?? verdictText(checked)}`, ...indent(note ? wrap(note, width - 2) : [], 2)];
}

function verdictText({ verdict, findings, schedules }: CheckedFile): string {
  const unless = (...codes: string[]): string =>
    findings.some(({ code }) => codes.includes(code)) ? '' : ' (ignored)';
  switch (verdict) {
    case 'deadlocks':
      return colors.red(`deadlocks in the order written${unless('deadlock', 'undetected-deadlock')}.`);
    case 'can-deadlock':
      if (findings.some(({ code }) => code === 'load-deadlock')) {
        return colors.yellow('can deadlock when copies of its sessions run at once.');
      }
      if (findings.some(({ code }) => code === 'plan-dependent-deadlock')) {
        return colors.yellow('can deadlock with a plan that a large table could get.');
      }
      return colors.yellow(`can deadlock in another order${unless('potential-deadlock')}.`);
    case 'safe':
      return `${colors.green('no deadlock in any order, on these rows')} (${count(schedules, 'schedule')}).`;
    case 'inconclusive':
      return colors.yellow(`no deadlock in ${count(schedules, 'schedule')}, but the search was not exhaustive.`);
    case 'not-searched':
      return migrationText(findings) ?? 'other orders were not searched.';
  }
}

function migrationText(findings: Finding[]): string | undefined {
  const changes = findings.filter(({ code }) => code === 'blocking-ddl' || code === 'online-ddl');
  const blocking = changes.filter(({ code }) => code === 'blocking-ddl').length;
  if (changes.length === 0) return undefined;
  return `${blocking} of ${count(changes.length, 'change')} ${blocking === 1 ? 'blocks' : 'block'} writes.`;
}
