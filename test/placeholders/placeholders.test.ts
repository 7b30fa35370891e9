import { describe, expect, it } from 'vitest';
import { prepare } from '../../server/engine/simulation/setup.js';
import { scenariosOf } from '../../server/placeholders/scenarios.js';
import { variablesOf } from '../../server/placeholders/variables.js';
import { ACCOUNTS, analyze, deadlocksAsWritten, pay, searched, transactions } from '../explore/helper.js';

function valuesIn(setup, ...body) {
  const { transcript } = analyze(transactions(setup, body));
  return variablesOf(transcript.script, transcript, prepare(transcript)).map((choices) =>
    choices.map((choice) => [...choice.values()].join('/')).join(' '),
  );
}

describe('values from the index', () => {
  it('are two rows, two keys in one gap, one in another, and one past the end', () => {
    expect(valuesIn(ACCOUNTS, pay('?'))).toEqual(['10 20 15 17 25 31']);
  });

  it('are past the end when the keys leave no gap', () => {
    expect(valuesIn(ACCOUNTS.replace('(20,', '(11,').replace('(30,', '(12,'), pay(':id'))).toEqual(['10 11 13 14']);
  });

  it('are one for what is only stored, and two for a search with no index', () => {
    expect(valuesIn(ACCOUNTS, 'UPDATE account SET balance = ? LIMIT ?')).toEqual(['100', '1']);
    expect(valuesIn(ACCOUNTS, 'DELETE FROM account WHERE balance = ?')).toEqual(['100 101']);
  });

  it('are one key or two for the placeholders of one column', () => {
    expect(valuesIn(ACCOUNTS, pay(':a'), pay(':b'))).toEqual([
      '10/20 20/10 15/17 17/15 10/15 15/10 10/10 20/20 15/15 17/17 25/25 31/31',
    ]);
  });

  it("follow aliases, and take a foreign key's from its parent", () => {
    const setup = `${ACCOUNTS}\nCREATE TABLE card (id int PRIMARY KEY, owner int, FOREIGN KEY (owner) REFERENCES account (id));`;
    const [id, owner] = valuesIn(
      setup,
      'SELECT * FROM account a JOIN card c ON c.owner = a.id WHERE c.id = ? AND owner IN (?)',
    );
    expect([id, owner]).toEqual(['1 2', '10 20 15 17 25 31']);
  });

  it('stay text', () => {
    const setup =
      "CREATE TABLE tag (name varchar(20) PRIMARY KEY);\nINSERT INTO tag VALUES ('a''; DROP TABLE t'), ('z?');";
    const { trace } = analyze(transactions(setup, ["SELECT name, ':x ?' FROM tag WHERE name=:name FOR UPDATE"]));
    expect(trace.steps[1].outcome.rows).toEqual([["a'; DROP TABLE t", ':x ?']]);
  });
});

describe('the written order', () => {
  it('runs with a new key for an insert, and says so once', () => {
    const { trace, findings } = analyze(transactions(ACCOUNTS, [pay('?'), 'INSERT INTO account VALUES (?, :sum)']));
    expect(trace.steps.map(({ outcome }) => outcome.affected)).toEqual([0, 0, 1, 0]);
    expect(findings.filter(({ code }) => code === 'assumed').map(({ message }) => message)).toEqual([
      'The locks shown are those for ? = 15 on line 5, :sum = 100, ? = 15 on line 6. To choose the values, write :name in place of ?, and add -- @param name = V1, V2.',
    ]);
  });

  it('takes the first of the declared values', () => {
    const { trace } = analyze(
      `-- @param id = 30, 10\n${transactions(ACCOUNTS, ['SELECT id FROM account WHERE id = :id'])}`,
    );
    expect(trace.steps[1].outcome.rows).toEqual([['30']]);
  });
});

describe('the search', () => {
  it.each([
    [':payer', ':payee'],
    ['?', '?'],
  ])('finds the values of %s and %s that cross', (payer, payee) => {
    const { findings, exhaustive } = searched(transactions(ACCOUNTS, [pay(payer), pay(payee)]), { fixes: false });
    expect(exhaustive).toBe(true);
    expect(findings).toHaveLength(1);
    expect(findings[0].message).toMatch(/Values in A: .* = 10.* = 20.*\nValues in A2: .* = 20.* = 10/);
    expect(deadlocksAsWritten(findings[0].witness)).toBe(true);
  });

  it('keeps to declared values', () => {
    const text = `-- @param payer = 10\n-- @param payee = 20, 30\n${transactions(ACCOUNTS, [pay(':payer'), pay(':payee')])}`;
    expect(searched(text)).toMatchObject({
      findings: [],
      exhaustive: true,
      note: expect.stringContaining('The placeholders were given 3 sets of values.'),
    });
  });

  it.each([
    [false, 18],
    [true, 21],
  ])('gives each combination once (twins: %s)', (twins, count) => {
    const variable = (label, ...values) => values.map((value) => new Map([[label, value]]));
    const first = [variable('a', '1', '2', '3'), variable('b', '1', '2')];
    const texts = [...scenariosOf([first, twins ? first : first.slice(0, 1)], [false, twins])].map((bindings) => {
      const parts = bindings.map((binding) => [...binding.values()].join(''));
      return (twins ? parts.sort() : parts).join();
    });
    expect([texts.length, new Set(texts).size]).toEqual([count, count]);
  });
});
