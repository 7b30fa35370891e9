import { expect, it } from 'vitest';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { describeClient } from '../../server/features/client.js';
import { hover } from '../../server/features/hover.js';
import { CAPABLE } from '../lsp/helper.js';
import { draw, fixture } from './timeline/helper.js';

const text = fixture('trigger');
const { analysis, timeline, frame, report } = draw(text);
const rowOf = (line) => timeline.rows.findIndex((row) => row.line === line);

it('nests the steps of a trigger, and of the procedure that it calls, under their statement', () => {
  const told = timeline.rows[rowOf(14)].nested.map(
    ({ depth, program, line, sql, runs, result }) => `${depth} ${program} ${line} ×${runs} ${sql} | ${result.text}`,
  );
  expect(told).toEqual([
    '0 trigger reserve 7 ×2 CALL take(NEW.sku) | ',
    '1 procedure take 5 ×2 UPDATE stock SET qty = qty - 1 WHERE sku = which | exclusive lock on row 2, then waits',
  ]);
  expect(report({ format: 'markdown' })).toContain('<br>↳↳ procedure take: `UPDATE stock');
});

it('leads from a nested step to its lock, which says where it was taken', () => {
  const { locks, focus } = frame(rowOf(11), timeline.rows[rowOf(11)].nested[1].moment);
  expect(locks[focus].title).toContain('stock.PRIMARY');
  expect(locks[focus].answers).toContainEqual({ heading: 'Where', text: expect.stringContaining('take (line 5)') });
});

it("links a hover to the lines in the programs' bodies", () => {
  const document = TextDocument.create('file:///a.sql', 'sql', 1, text);
  const analyzed = { document, analysis, search: { state: 'off' }, findings: [] };
  const { value } = hover(analyzed, { line: 10, character: 0 }, describeClient(CAPABLE, true)).contents;
  expect(value).toMatch(/In procedure take \(\[line 5\]\(command:.*from trigger reserve \(\[line 7\]\(command:/);
});

it('names the view that a lock was taken through', () => {
  const [row] = draw(`CREATE TABLE stock (sku int PRIMARY KEY, qty int);
INSERT INTO stock VALUES (1, 9);
CREATE VIEW low AS
  SELECT sku, qty FROM stock WHERE qty < 10;
-- @session A
UPDATE low SET qty = 0 WHERE sku = 1;`).timeline.rows;
  expect(row.result.text).toContain('(view low)');
  expect(row.nested).toMatchObject([{ program: 'view low', line: 4 }]);
});
