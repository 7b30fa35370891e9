import { type Diagnostic, DiagnosticSeverity } from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import type { Finding } from '../advice/finding.js';
import { OPEN_MANUAL_COMMAND } from '../protocol/index.js';
import { type AnalyzedDocument, rangeOf } from './analyzed.js';
import type { Client } from './client.js';
import { briefOf } from './finding-text.js';
import { commandUri } from './markup.js';
import { visible } from './visible.js';

const SOURCE = 'LockLens';

const SEVERITIES = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  info: DiagnosticSeverity.Information,
};

export function diagnostics({ document, findings, search }: AnalyzedDocument, client: Client): Diagnostic[] {
  const found = findings.filter(({ quiet }) => !quiet).map((finding) => diagnosticOf(document, finding, client));
  return search.state === 'failed' ? [...found, faultDiagnostic('search the other orders of', search.message)] : found;
}

export function diagnosticOf(document: TextDocument, finding: Finding, client: Client): Diagnostic {
  const { code, span, related = [] } = finding;
  const base = {
    range: rangeOf(document, finding.underline ?? span),
    severity: SEVERITIES[finding.severity],
    code,
    codeDescription: manualLink(code, client),
    source: SOURCE,
    message: visible(briefOf(finding)),
  };
  if (!client.relatedInformation) return base;
  // VS Code lists these above the hover, where each line pushes the cause and the fixes out of sight.
  const listed = client.extension ? related.filter((each) => each.span.start !== span.start) : related;
  const relatedInformation = listed.map((each) => ({
    location: { uri: document.uri, range: rangeOf(document, each.span) },
    message: visible((client.extension && each.brief) || each.message),
  }));
  return { ...base, relatedInformation };
}

function manualLink(code: string, { extension, manual }: Client): Diagnostic['codeDescription'] {
  const section = `findings.md#${code}`;
  if (extension) return { href: commandUri(OPEN_MANUAL_COMMAND, section) };
  return manual === undefined ? undefined : { href: `${manual}/${section}` };
}

/** A fault of ours, shown on the first line of the file that met it. */
export function faultDiagnostic(work: string, cause: string): Diagnostic {
  return {
    range: { start: { line: 0, character: 0 }, end: { line: 0, character: 0 } },
    severity: DiagnosticSeverity.Warning,
    code: 'internal-error',
    source: SOURCE,
    message: `LockLens could not ${work} this file: ${cause}. It will try again after the next edit.`,
  };
}
