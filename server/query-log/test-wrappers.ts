/** A test that rolls back all that it did turns the application's transactions into savepoints. This turns them back. */
import type { LoggedStatement, LoggedTransaction } from './model.js';

interface Block {
  name: string;
  /** What stands in it, in order. */
  parts: (Block | LoggedStatement)[];
  /** With those of its inner savepoints. */
  statements: LoggedStatement[];
  rolledBack: boolean;
}

const SAVEPOINT = /^(savepoint|release|rollback)\s+(?:work\s+)?(?:to\s+)?(?:savepoint\s+)?(\S+)/i;
/** Django's TestCase has a transaction for the class, and in it a savepoint of this kind for each test. */
const DJANGO_NAME = /^`?s\d+_x\d+`?$/;

export function hasSavepoints({ statements }: Pick<LoggedTransaction, 'statements'>): boolean {
  return statements.some(({ sql }) => /^savepoint\b/i.test(sql));
}

export function withoutSavepoints(statements: LoggedStatement[]): LoggedStatement[] {
  return statements.filter(({ sql }) => !SAVEPOINT.test(sql));
}

export function insideTest({ statements, isolation }: LoggedTransaction): LoggedTransaction[] {
  const transactionsOf = (part: Block | LoggedStatement): LoggedTransaction[] => {
    if ('sql' in part) return [{ statements: [part], isolation, autocommit: true, end: 'commit' }];
    const end = part.rolledBack ? 'rollback' : 'commit';
    return withoutSavepoints(part.statements).length > 0
      ? [{ statements: part.statements, isolation, autocommit: false, end }]
      : [];
  };
  const { parts } = treeOf(statements);
  const blocks = parts.filter((part) => 'parts' in part);
  const allRollBack = blocks.every(({ rolledBack }) => rolledBack);
  const isTest = (block: Block): boolean =>
    block.rolledBack && (DJANGO_NAME.test(block.name) || (allRollBack && block.parts.some((part) => 'parts' in part)));
  return parts.flatMap((part) => ('parts' in part && isTest(part) ? part.parts : part)).flatMap(transactionsOf);
}

/** Laravel and Sequelize never release a savepoint. One then lasts until its name is used again, or to the test's end. */
function treeOf(statements: LoggedStatement[]): Block {
  const root: Block = { name: '', parts: [], statements: [], rolledBack: false };
  const open = [root];
  const isReleased = statements.some(({ sql }) => /^release\b/i.test(sql));
  for (const statement of statements) {
    const [, verb, name = ''] = SAVEPOINT.exec(statement.sql) ?? [];
    const action = verb?.toLowerCase();
    const at = action ? open.findLastIndex((block) => block.name === name) : -1;
    if (at > 0 && action === 'rollback') (open[at] as Block).rolledBack = true;
    if (at > 0) open.length = at;
    else if (action === 'savepoint' && !isReleased && /-sp-\d+`?$/.test(name)) open.length = 1;
    else if (action && action !== 'savepoint') continue;
    for (const block of open.slice(1)) block.statements.push(statement);
    const part =
      action === 'savepoint' ? { name, parts: [], statements: [], rolledBack: false } : action ? undefined : statement;
    if (part) open.at(-1)?.parts.push(part);
    if (part && 'parts' in part) open.push(part);
  }
  return root;
}
