/** The definitions that come before one migration. */
import type { Grammar } from '../../dialect/index.js';
import type { SchemaSource } from '../../protocol/index.js';
import { definitionsOf, ProjectTables } from './tables.js';

/** Prisma and Diesel give each migration a folder of its own. */
function seriesOf(name: string): string {
  return name.replace(/(?:(?<=^|\/)\d[^/]*\/(?:migration|up)\.sql|[^/]*)$/i, '');
}

/**
 * The earlier migrations of its series and, before those, the files that define the `wanted` tables that they do not.
 * A dump of the whole schema may hold this very change, so it is taken only where the migrations do not suffice.
 */
export function definitionsBefore(
  own: { file: string | undefined; text: string },
  wanted: string[],
  sources: readonly SchemaSource[],
  grammar: Grammar,
): { files: string[]; statements: string[] } {
  const path = `/${own.file?.replaceAll('\\', '/')}`;
  const named = sources.filter(({ name }) => path.endsWith(`/${name}`)).sort((a, b) => b.name.length - a.name.length);
  const self = named[0] ?? sources.find(({ text }) => text === own.text);
  const isNumbered = ({ name }: SchemaSource): boolean => /^[a-z]?_?\d/i.test(name.slice(seriesOf(name).length));
  const series =
    self && isNumbered(self)
      ? sources.filter((each) => isNumbered(each) && seriesOf(each.name) === seriesOf(self.name))
      : [];
  const earlier = series.slice(0, Math.max(0, series.indexOf(self as SchemaSource)));
  const known = new ProjectTables(earlier, grammar);
  const lacking = wanted.filter((name) => known.find([name], () => false).length === 0);
  const others = sources.filter((each) => each !== self && !series.includes(each));
  const found = new ProjectTables(others, grammar).find(lacking, () => false);
  const defining = others.filter((source) =>
    found.some(({ statements }) => definitionsOf(source).some(({ sql }) => statements.includes(sql))),
  );
  const files = [...defining, ...earlier];
  return {
    files: files.map(({ name }) => name),
    statements: files.flatMap((source) => definitionsOf(source).map(({ sql }) => sql)),
  };
}
