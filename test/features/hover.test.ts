import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { applyEdits, CODES } from '../../server/advice/finding.js';
import { check } from '../../server/analysis/check.js';
import { Analyzer } from '../../server/analysis/index.js';
import { describeClient } from '../../server/features/client.js';
import { diagnostics } from '../../server/features/diagnostics.js';
import { sentencesOf } from '../../server/features/finding-text.js';
import { hints } from '../../server/features/hints.js';
import { hover } from '../../server/features/hover.js';
import { transcriptStatus } from '../../server/features/status.js';
import { CAPABLE, example, ROOT, TABLE, WAIT } from '../lsp/helper.js';

const EXAMPLES = readdirSync(`${ROOT}/examples`).map((name) => name.replace('.sql', ''));
const EXTENSION = describeClient(CAPABLE, true);

function open(text, client = EXTENSION) {
  const document = TextDocument.create('file:///a(1).sql', 'sql', 1, text);
  const analysis = new Analyzer().analyze(text);
  const result = check(analysis);
  const analyzed = { document, analysis, search: { state: 'done', result }, findings: result.findings };
  const all = { start: { line: 0, character: 0 }, end: document.positionAt(text.length) };
  return {
    analyzed,
    diagnostics: diagnostics(analyzed, client),
    hints: hints(analyzed, all, 'all').map(({ label }) => label),
    hover: (line) => hover(analyzed, { line: line - 1, character: 1 }, client)?.contents.value ?? '',
  };
}

const asRead = (markdown) => markdown.replace(/\[([^\]]*)\]\(command:\S* "[^"]*"\)/g, '$1').replace(/[*\\]/g, '');

describe.each(EXAMPLES)('in %s', (name) => {
  it('a diagnostic has at most two sentences, and a hover repeats none', () => {
    const file = open(example(name));
    for (const { message } of file.diagnostics) expect(message.split(/\. [A-Z]|\n/).length).toBeLessThanOrEqual(2);
    for (let line = 1; line <= file.analyzed.document.lineCount; line++) {
      const above = file.diagnostics.filter(({ range }) => range.start.line === line - 1).map(({ message }) => message);
      const said = sentencesOf([...above, asRead(file.hover(line))].join('\n')).filter((one) => /[a-z]\.$/.test(one));
      expect(said).toEqual([...new Set(said)]);
    }
  });
});

describe("a deadlock's hover", () => {
  const file = open(example('check-then-insert'));

  it('leads with the cause and the fixes, and is short', () => {
    const text = asRead(file.hover(19));
    expect(text).toMatch(/^Why: A and B each lock the gap.*\n\n- Fix: /);
    expect(text.split(/\s+/).length).toBeLessThan(130);
  });

  it('makes a link of each line number', () => {
    const links = [...file.hover(19).matchAll(/\(command:locklens\.goToLine\?(\S+) /g)];
    expect(links.map(([, query]) => JSON.parse(decodeURIComponent(query)))).toEqual(
      [8, 13, 16, 19, 8, 13, 16].map((line) => ['file:///a(1).sql', line]),
    );
  });

  it("tells each fix's caveat in an editor that would apply it unasked", () => {
    const plain = open(example('check-then-insert'), describeClient(CAPABLE, false)).hover(19);
    expect(plain).toMatch(/Use READ COMMITTED\. It lets phantoms in/);
    expect(plain).not.toContain('command:');
  });
});

it('a hover shows the locks as the statement left them', () => {
  const file = open(`${TABLE}-- @session A
BEGIN;
SELECT * FROM child WHERE id = 95 FOR UPDATE;
INSERT INTO child VALUES (95, 0);
-- @session B
SELECT * FROM child WHERE id = 95 FOR SHARE;
-- @session A
COMMIT;`);
  expect(file.hover(5).match(/\*\*.* lock\*\*.*? in /g)).toEqual([
    '**Exclusive gap lock** (`X,GAP`) on `(90, 102)` in ',
  ]);
  expect(asRead(file.hover(6))).toMatch(/^Implicit exclusive lock.*Held until A commits on line 10/s);
});

it('what a diagnostic leaves out is in the hover, also outside any session', () => {
  const file = open(example('unindexed-update-locks-everything'));
  const { message, range } = file.diagnostics.find(({ code }) => code === 'whole-table-lock');
  expect(message).not.toContain('would narrow');
  expect(file.hover(range.start.line + 1)).toMatch(/^An index on .* would narrow the locks/);
  const twice = open(
    WAIT.replace('n int', 'n int, m int AS (id) STORED, UNIQUE (m), UNIQUE (m)').replaceAll(
      'child VALUES',
      'child (id, n) VALUES',
    ),
  );
  expect(twice.hover(1)).toBe('Drop it, or make it a plain index.');
});

it('whole-table-lock offers the index, which ends the finding', () => {
  const text = example('unindexed-update-locks-everything');
  const [fix] = open(text).analyzed.findings.find(({ code }) => code === 'whole-table-lock').fixes;
  expect(open(applyEdits(text, fix.edits)).diagnostics.map(({ code }) => code)).not.toContain('whole-table-lock');
});

it('hints tell the mode, and waits and deadlocks are signed and marked', () => {
  const file = open(example('foreign-key-check-then-update'));
  expect(file.hints[0]).toMatch(/^(exclusive|X) on .*; (shared|S) on /);
  expect(file.hints.filter((hint) => /^[◷⚡]/.test(hint)).map((hint) => hint.slice(0, 7))).toEqual([
    '◷ waits',
    '⚡ deadl',
  ]);
  expect(transcriptStatus(file.analyzed).marks.map(({ kind }) => kind)).toEqual(['wait', 'deadlock']);
});

it('escape and direction characters are spelled out', () => {
  const file = open(`CREATE TABLE t (k varbinary(20), v varchar(20) PRIMARY KEY);
INSERT INTO t VALUES ('', 'a\u001b[2Jb\u202ec');
-- @session A
BEGIN;
SELECT v FROM t FOR UPDATE;
-- @session B
DELETE FROM t;
-- @session A
INSERT INTO t VALUES ('', 'a\u001b[2Jb\u202ec');`);
  const all = JSON.stringify([file.hints, file.diagnostics, [5, 7, 9].map(file.hover)]);
  expect(all).not.toMatch(/\u202e|(?<!\\)\\u001b/);
  expect(file.hover(5)).toContain('u202e');
});

it("each finding's code links to a section of the manual that exists", () => {
  const manual = readFileSync(`${ROOT}/docs/findings.md`, 'utf8');
  expect(Object.keys(CODES).filter((code) => !manual.includes(`\n## ${code}\n`))).toEqual([]);
  expect(decodeURIComponent(open(WAIT).diagnostics[0].codeDescription.href)).toBe(
    'command:locklens.openManual?["findings.md#blocked"]',
  );
  const other = describeClient(
    { textDocument: { publishDiagnostics: { codeDescriptionSupport: true } } },
    false,
    'file:///docs',
  );
  expect(open(WAIT, other).diagnostics[0].codeDescription.href).toBe('file:///docs/findings.md#blocked');
});
