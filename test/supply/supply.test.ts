import { describe, expect, test } from 'vitest';
import { applyEdits } from '../../server/advice/finding.js';
import { Analyzer } from '../../server/analysis/index.js';
import { analyze } from '../../server/api.js';
import { findSchemaFiles } from '../../server/supply/index.js';

const ask = (text, files = {}) =>
  new Analyzer().analyze(text, { asked: true, schemas: Object.entries(files).map(([name, text]) => ({ name, text })) });
const locksOf = (text, schemas) =>
  analyze(text, { schemas, budget: 0 })
    .steps.at(-1)
    .locks.flatMap(({ index, mode, data }) => (index ? `${index} ${mode} ${data}` : []));
const LONE = 'SELECT * FROM orders WHERE buyer_id = 7 FOR UPDATE';
const BUYERS = 'CREATE TABLE buyers (id bigint PRIMARY KEY);';
const ORDERS = 'CREATE TABLE orders (id bigint PRIMARY KEY, buyer_id bigint NOT NULL, total decimal(4,2) NOT NULL);';

test('guessed indexes give no all-clear', () => {
  const byKey = 'DELETE FROM buyers WHERE id = 1';
  expect([analyze(byKey).exhaustive, analyze(byKey, { schemas: { 'a.sql': BUYERS } }).exhaustive]).toEqual([
    false,
    true,
  ]);
});

test('a lone statement gets its locks on a guessed table, and is told so', () => {
  expect(locksOf('SELECT * FROM child WHERE id > 100 FOR UPDATE').slice(0, 2)).toEqual(
    expect.arrayContaining([expect.stringMatching(/^PRIMARY X /)]),
  );
  expect(locksOf(LONE)).toEqual(['buyer_id X 7, 10', 'PRIMARY X,REC_NOT_GAP 10', 'buyer_id X,GAP 10, 20']);
  expect(ask(LONE).findings).toMatchObject([
    {
      code: 'missing-table',
      severity: 'warning',
      message: expect.stringMatching(/guessed.*index on \(buyer_id\).*made-up/),
    },
  ]);
});

test.each([
  LONE,
  "INSERT INTO tags (name) VALUES ('a') ON DUPLICATE KEY UPDATE uses = uses + 1",
  "INSERT INTO t VALUES (1, 'a');\nT1: DELETE FROM t WHERE id = 1;\nT2: DELETE FROM t WHERE id = 1;",
])('writing in what %j was given changes no lock', (text) => {
  const [{ fixes }] = ask(text).findings;
  const whole = applyEdits(text, fixes[0].edits);
  expect([ask(whole).transcript.supplied, ask(whole).trace.problems, locksOf(whole)]).toEqual([
    undefined,
    [],
    locksOf(text),
  ]);
});

describe('tables come from the project', () => {
  test.each([
    [
      'migrations, without their way back',
      {
        'm/1_init.sql': `-- +goose Up\n${BUYERS}\n${ORDERS}\n-- +goose Down\nDROP TABLE orders;`,
        'm/2_key.sql':
          'CREATE INDEX by_buyer ON orders (buyer_id);\nALTER TABLE orders ADD FOREIGN KEY (buyer_id) REFERENCES buyers (id);\nALTER TABLE orders DROP nothing;',
        'test/old.sql': ORDERS,
        'story.sql': `${ORDERS}\n-- @session A\nBEGIN;`,
      },
      'by_buyer',
    ],
    [
      'a migration in TypeScript',
      {
        'migrations/1.ts': `class M {\n  async up(q) {\n    await q.query(\`${ORDERS}\`);\n    await q.query('CREATE INDEX by_buyer ON orders (buyer_id)');\n  }\n  async down(q) {\n    await q.query('DROP TABLE orders');\n  }\n}`,
      },
      'by_buyer',
    ],
    [
      "Rails's schema",
      {
        'db/schema.rb': `create_table "buyers", force: :cascade do |t|\n  t.string "name", limit: 9, default: "x", null: false\nend\ncreate_table "orders" do |t|\n  t.bigint "buyer_id", null: false\n  t.datetime "at"\n  t.index ["buyer_id"], name: "by_buyer"\nend\nadd_foreign_key "orders", "buyers"`,
      },
      'by_buyer',
    ],
    [
      "Laravel's migration",
      {
        'database/migrations/1.php': `Schema::create('buyers', function ($table) {\n  $table->id();\n});\nSchema::create('orders', function ($table) {\n  $table->id();\n  $table->foreignId('buyer_id')->index()->constrained();\n  $table->enum('state', ['a', 'b'])->default('a');\n  $table->timestamps();\n});`,
      },
      'orders_buyer_id_index',
    ],
    [
      "Django's migrations, with a parent that is a library's",
      {
        'shop/migrations/0001_initial.py': `from django.db import migrations, models
        migrations.CreateModel(
            name='Order',
            fields=[
                ('id', models.BigAutoField(primary_key=True, verbose_name='a, (b')),
                ('buyer', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, to='auth.user')),
            ],
            options={
                'db_table': 'orders',
            },
        ),`,
        'shop/migrations/0002_more.py': `from django.db import migrations, models
        migrations.AddField(model_name='order', name='total', field=models.DecimalField(decimal_places=2, max_digits=8)),
        migrations.AddIndex(model_name='order', index=models.Index(fields=['buyer'], name='by_buyer')),`,
      },
      'by_buyer',
    ],
    [
      "Alembic's migration",
      {
        'alembic/versions/f3_init.py': `from alembic import op
def upgrade():
    op.create_table('orders',
    sa.Column('id', sa.Integer(), nullable=False),
    sa.Column('buyer_id', sa.BigInteger(), nullable=False),
    sa.Column('state', sa.String(length=9), server_default='new', nullable=False),
    sa.PrimaryKeyConstraint('id')
    )
    op.create_index(op.f('by_buyer'), 'orders', ['buyer_id'], unique=False)
def downgrade():
    op.create_table('orders', sa.Column('id', sa.Integer()))`,
      },
      'by_buyer',
    ],
    [
      'an Alembic migration with comments, and keys on its columns',
      {
        'alembic/versions/f3_init.py': `from alembic import op
def upgrade():
    op.create_table('buyers', sa.Column('id', sa.BigInteger, primary_key=True))
    op.create_table('orders',
        sa.Column('id', sa.Integer, primary_key=True),  # the order's number
        # Who pays (always someone).
        sa.Column('buyer_id', sa.BigInteger, sa.ForeignKey('buyers.id'), nullable=False, index=True),
        sa.Column('state', sa.String(9), server_default='#1'),
    )`,
      },
      'ix_orders_buyer_id',
    ],
    [
      "Rails's schema, with an index name that needs quotes",
      {
        'db/schema.rb': `create_table "orders" do |t|
  t.bigint "buyer_id", null: false
  t.string "state"
  t.index ["buyer_id"], name: "by-buyer"
end`,
      },
      'by-buyer',
    ],
  ])('%s', (_, files, index) => {
    expect(ask(LONE, files).findings).toMatchObject([
      { code: 'assumed', message: expect.stringContaining(Object.keys(files)[0]) },
    ]);
    expect(locksOf(LONE, files)).toContain(`${index} X 7, 10`);
  });

  test('but never for a transcript that has its own', () => {
    const { findings } = ask(`${BUYERS}\n-- @session A\n${LONE};`, { 'schema.sql': ORDERS });
    expect(findings).toMatchObject([{ code: 'missing-table', severity: 'error' }]);
  });

  test('in the order of their numbers, and not from libraries', async () => {
    const tree = {
      '': ['m/', 'node_modules/', 'notes.sql'],
      'm/': ['V10__b.sql', 'V9__a.sql', '9.down.sql'],
      'node_modules/': ['x.sql'],
    };
    const found = await findSchemaFiles({
      list: async (folder) =>
        tree[folder].map((name) => ({ name: name.replace('/', ''), isFolder: name.endsWith('/') })),
      read: async (file) => (file === 'notes.sql' ? 'SELECT 1' : ORDERS),
    });
    expect(found.map(({ name }) => name)).toEqual(['m/V9__a.sql', 'm/V10__b.sql']);
  });
});

describe('rows', () => {
  const TABLE = 'CREATE TABLE t (id int PRIMARY KEY, k int NOT NULL, UNIQUE KEY k (k));\n';
  const codesOf = (text) => ask(text).findings.map(({ code }) => code);

  test('that a story searches for are made up', () => {
    const steps = [
      [1, 1],
      [2, 2],
      [1, 2],
      [2, 1],
    ].map(([session, id]) => `T${session}: DELETE FROM t WHERE id = ${id};`);
    expect(codesOf(`${TABLE}T1: BEGIN;\nT2: BEGIN;\n${steps.join('\n')}`)).toEqual([
      'empty-table',
      'blocked',
      'deadlock',
    ]);
  });

  test('that it goes on to insert are not', () => {
    expect(locksOf('BEGIN;\nSELECT * FROM t WHERE id = 15 FOR UPDATE;\nINSERT INTO t (id) VALUES (15);')).toContain(
      'PRIMARY X,GAP 20',
    );
  });

  test.each([
    'BEGIN;\nINSERT INTO t VALUES (1, 7);\nERROR 1062 (23000): Duplicate entry',
    'Now we insert a duplicate.\nBEGIN;\nINSERT INTO t VALUES (1, 7);',
  ])('include the duplicate that %j tells of', (story) => {
    expect(ask(TABLE + story).trace.steps.at(-1).outcome).toMatchObject({ code: 1062 });
  });

  test.each([
    '-- @session A\nDELETE FROM t WHERE id = 1;',
    'DELETE FROM t WHERE id = 1;\nQuery OK, 0 rows affected',
    'BEGIN;\nDELETE FROM t WHERE id = 1;\nINSERT INTO t VALUES (1, 1);',
  ])('are not made up for %j', (story) => expect(ask(TABLE + story).transcript.supplied).toBeUndefined());
});
