import { isAbsolute, relative, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { version } from '../../../package.json';
import { CODES, type Finding, type Fix, type Related, type Severity } from '../../advice/finding.js';
import { print } from '../terminal.js';
import { type CheckedFile, doubtOf, type Format, regionOf } from './format.js';

const SCHEMA = 'https://json.schemastore.org/sarif-2.1.0.json';
const LEVELS: Record<Severity, string> = { error: 'error', warning: 'warning', info: 'note' };

/** One SARIF 2.1.0 log for all the files. */
export function sarifFormat(): Format {
  const results: object[] = [];
  const toolExecutionNotifications: object[] = [];
  const notify = (level: string, file: string, text: string): void => {
    const locations = [{ physicalLocation: { artifactLocation: { uri: uriOf(file) } } }];
    toolExecutionNotifications.push({ level, message: messageOf(text), locations });
  };
  return {
    file(checked): void {
      for (const finding of checked.findings) results.push(resultOf(finding, checked));
      const doubt = doubtOf(checked);
      if (doubt) notify('note', checked.file, doubt);
    },
    refused: (file, reason) => notify('error', file, reason),
    end({ failed }): void {
      const rules = Object.entries(CODES).map(([id, { severity, title }]) => ({
        id,
        shortDescription: { text: title },
        defaultConfiguration: { level: LEVELS[severity] },
      }));
      const invocations = [{ executionSuccessful: !failed, toolExecutionNotifications }];
      const run = {
        invocations,
        tool: { driver: { name: 'LockLens', version, rules } },
        columnKind: 'utf16CodeUnits',
        results,
      };
      print(JSON.stringify({ $schema: SCHEMA, version: '2.1.0', runs: [run] }, null, 2));
    },
  };
}

function resultOf(finding: Finding & { fingerprint?: string }, { file, text }: CheckedFile): object {
  const artifactLocation = { uri: uriOf(file) };
  const locate = (at: Related): object => ({ physicalLocation: { artifactLocation, region: regionOf(text, at) } });
  return {
    ruleId: finding.code,
    level: LEVELS[finding.severity],
    message: messageOf(finding.message),
    locations: [locate(finding)],
    partialFingerprints: finding.fingerprint && { 'locklens/v1': finding.fingerprint },
    relatedLocations: finding.related?.map((note, id) => ({ id, ...locate(note), message: messageOf(note.message) })),
    fixes: finding.fixes?.map((fix) => fixOf(fix, artifactLocation)),
  };
}

function fixOf({ title, caveat, edits }: Fix, artifactLocation: object): object {
  const replacements = edits.map(({ span, text }) => ({
    deletedRegion: { charOffset: span.start, charLength: span.end - span.start },
    insertedContent: { text },
  }));
  return {
    description: messageOf(caveat ? `${title}. ${caveat}` : title),
    artifactChanges: [{ artifactLocation, replacements }],
  };
}

/** SARIF reads `[text](target)` in a plain message as a link, and `{0}` as a placeholder. */
function messageOf(text: string): { text: string } {
  return { text: text.replaceAll('](', '] (').replace(/[{}]/g, '$&$&') };
}

/** Code scanning wants paths from the repository's root, which is where CI runs. */
function uriOf(file: string): string {
  const path = relative('.', file);
  if (isAbsolute(path) || path.startsWith(`..${sep}`)) return pathToFileURL(file).href;
  return path.split(sep).map(encodeURIComponent).join('/');
}
