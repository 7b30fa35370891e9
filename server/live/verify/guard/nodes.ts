import type { Expression, Statement } from '../../../sql/ast/index.js';
import type { BodyStatement } from '../../../sql/ast/programs.js';

/** Every object in a tree. It knows no grammar, so a new clause cannot hide one from it. */
export function nodesIn(statement: Statement): Record<string, unknown>[] {
  const found: Record<string, unknown>[] = [];
  const visit = (node: unknown): void => {
    if (typeof node !== 'object' || node === null) return;
    found.push(node as Record<string, unknown>);
    for (const child of Object.values(node)) visit(child);
  };
  visit(statement);
  return found;
}

/** The statement, and those in its body if it has one. */
export function statementsIn(statement: Statement, sql: string): { statement: Statement; sql: string }[] {
  const body = statement.kind === 'create-program' ? (nodesIn(statement) as unknown as BodyStatement[]) : [];
  const inner = body.flatMap((node) =>
    node.kind === 'sql' ? [{ statement: node.statement, sql: sql.slice(node.start, node.end) }] : [],
  );
  return [{ statement, sql }, ...inner];
}

export function expressionsIn<Kind extends Expression['kind']>(
  statement: Statement,
  kind: Kind,
): (Expression & { kind: Kind })[] {
  return nodesIn(statement).filter((node) => node.kind === kind) as (Expression & { kind: Kind })[];
}
