import type { Severity } from '../../advice/finding.js';
import { harmless, withoutCommands, write } from '../terminal.js';
import { doubtOf, type Format, regionOf } from './format.js';

const COMMANDS: Record<Severity, string> = { error: 'error', warning: 'warning', info: 'notice' };

/** Workflow commands, which GitHub Actions shows as annotations on a pull request. */
export function githubFormat(): Format {
  return {
    file(checked): void {
      const { file, text, findings } = checked;
      for (const finding of findings) {
        const { startLine, endLine } = regionOf(text, finding);
        const message = [finding.message, ...(finding.fixes ?? []).map(({ title }) => `Fix: ${title}`)].join('\n');
        annotate(finding.severity, { file, line: startLine, endLine, title: finding.code }, message);
      }
      const doubt = doubtOf(checked);
      if (doubt) annotate('info', { file }, doubt);
    },
    refused: (file, reason) => annotate('error', { file, title: 'LockLens could not check this file' }, reason),
  };
}

function annotate(severity: Severity, properties: Record<string, string | number>, message: string): void {
  const pairs = Object.entries(properties).map(([name, value]) => `${name}=${encode(String(value), /[%\n:,]/g)}`);
  write(`::${COMMANDS[severity]} ${pairs.join(',')}::${encode(message, /[%\n]/g)}\n`);
}

function encode(text: string, special: RegExp): string {
  return withoutCommands(harmless(text)).replace(special, encodeURIComponent);
}
