import type { Expression, Statement } from '../../../sql/ast/index.js';

/** Every expression of a kind, wherever it stands. It knows no grammar, so a new clause cannot hide one from it. */
export function expressionsIn<Kind extends Expression['kind']>(
  statement: Statement,
  kind: Kind,
): (Expression & { kind: Kind })[] {
  const found: (Expression & { kind: Kind })[] = [];
  const visit = (node: unknown): void => {
    if (typeof node !== 'object' || node === null) return;
    if ('kind' in node && node.kind === kind) found.push(node as Expression & { kind: Kind });
    for (const child of Object.values(node)) visit(child);
  };
  visit(statement);
  return found;
}
