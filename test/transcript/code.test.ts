import { expect, test } from 'vitest';
import { read, TABLE } from './helper.js';

const [FROM, TO] = ['from', 'to'].map((name) => `UPDATE t SET v = 0 WHERE id = :${name}`);

test.each([
  [
    'Python',
    `def move(db, from, to):
    """Update the rows. Select them from the table first."""
    db.execute("""
        UPDATE t SET v = 0
        WHERE id = %s
    """, (from,))
    # db.execute("DELETE FROM t")
    log.info("Select a row from the list")
    db.execute(f"UPDATE t SET v = 0 "
               f"WHERE id = {to}")
    db.commit()`,
  ],
  [
    'Java',
    `class Bank {
  static final String CLEAR = "UPDATE t SET v = 0 "
      + "WHERE id = ?";
  public void move(long from, long to) throws SQLException {
    String sql = "UPDATE t SET v = 0 WHERE id = " + from;
    jdbc.update(sql);
    jdbc.update(CLEAR, to);
  }
}`,
  ],
  [
    'PHP',
    `$pdo->beginTransaction();
$stmt = $pdo->prepare('UPDATE t SET v = 0 WHERE id = ?');
$stmt->execute([$from]);
$sql = "UPDATE t SET v = 0";
$sql .= " WHERE id = '$to'";
$pdo->commit();`,
  ],
  [
    'Ruby',
    `def move(from, to)
  begin
    connection.execute(<<~SQL)
      UPDATE t SET v = 0
      WHERE id = #{from}
    SQL
    connection.execute "UPDATE t SET v = 0 WHERE id = #{to}"
  end
end`,
  ],
  [
    'Go',
    `func (s *Store) Move(from, to int64) error {
\tdefer tx.Rollback()
\ttx.ExecContext(ctx, \`UPDATE t SET v = 0
\t\tWHERE id = ?\`, from)
\tq := "UPDATE t SET v = 0 WHERE id = ?"
\ttx.Exec(q, to)
\treturn tx.Commit()
}`,
  ],
  [
    'TypeScript',
    `await db.query('UPDATE t SET v = 0 WHERE id = ?', [from]);\nawait sql\`UPDATE t SET v = 0 WHERE id = $\{to}\`;`,
  ],
])('%s gives one transaction, with its variables as placeholders', (_, code) => {
  const { sql, transcript } = read(code);
  expect(read(code.replaceAll(' ', '\u00a0')).sql).toEqual(sql);
  expect([sql, transcript.inCode, transcript.namesSessions]).toEqual([['BEGIN', FROM, TO, 'COMMIT'], true, false]);
});

test('each function is a session, a loop goes round twice, and tables beside the code are set-up', () => {
  const code = (ids) => `${TABLE}
def clear(db, ids):
    for id in ${ids}:
        db.execute("DELETE FROM t WHERE id = %(id)s")

def count(db):
    db.execute("SELECT v FROM t WHERE v LIKE '%s%' FOR SHARE")`;
  const { setup, steps, sources } = read(code('ids'));
  expect(setup).toHaveLength(2);
  expect(steps).toEqual([
    'clear: BEGIN',
    'clear: DELETE FROM t WHERE id = :id',
    'clear: DELETE FROM t WHERE id = :id_2',
    'clear: COMMIT',
    'count: BEGIN',
    "count: SELECT v FROM t WHERE v LIKE '%s%' FOR SHARE",
    'count: COMMIT',
  ]);
  expect(sources[1]).toBe('"DELETE FROM t WHERE id = %(id)s"');
  expect(read(code('sorted(ids)')).steps).toHaveLength(6);
});

test('a string inside SQL is no program', () => {
  const sql = "SET @q = 'DELETE FROM t WHERE id = 1'";
  expect(read(`Our job runs this.\n${TABLE}BEGIN;\n${sql};`).sql).toEqual(['BEGIN', sql]);
});

test.each([
  ['"SELECT * FROM t WHERE id = ? FOR UPDATE"', 'SELECT * FROM t WHERE id = ? FOR UPDATE'],
  ["await db.execute<Row[]>(\n  // first\n  'DELETE FROM t WHERE id IN :ids',\n);", 'DELETE FROM t WHERE id IN (:ids)'],
  [
    'sb.append("DELETE FROM t ")\n  .append("WHERE id IN (").append(ids).append(")");',
    'DELETE FROM t WHERE id IN (:ids)',
  ],
  [
    '$db->query("DELETE FROM {$db->prefix}t WHERE id = " . (int) $id . " LIMIT 1");',
    'DELETE FROM t WHERE id = :id LIMIT 1',
  ],
])('%j', (code, sql) => {
  expect(read(code).sql).toEqual(['BEGIN', sql, 'COMMIT']);
});

test('annotated methods are transactions of their own, and a piece of a statement is said not to run', () => {
  const method = (name, sql) => `  @Query("${sql}")\n  int ${name}(long id);\n`;
  const { steps, problems } = read(
    method('drop', 'DELETE FROM t') + method('zero', FROM) + method('put', 'INSERT INTO t SET ?'),
  );
  expect(steps.filter((step) => !/BEGIN|COMMIT/.test(step))).toEqual(['drop: DELETE FROM t', `zero: ${FROM}`]);
  expect(problems).toContainEqual(expect.stringMatching(/^5 unreadable/));
});
