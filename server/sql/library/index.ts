/** The part of node-sql-parser's tree that a shape can give. Its own types are too loose to use. */
export type LibraryExpression =
  | { type: 'param'; value: string }
  | { type: 'binary_expr'; left: LibraryExpression; right: LibraryExpression }
  | { type: 'function'; name: { name: [{ value: string }] }; args: { value: LibraryExpression[] | null } | null }
  | { type: 'case'; expr: LibraryExpression | null; args: LibraryBranch[] };

type LibraryBranch =
  { type: 'when'; cond: LibraryExpression; result: LibraryExpression } | { type: 'else'; result: LibraryExpression };

export interface LibraryTable {
  table: string;
  /** Absent for the first table, and after a comma. */
  join?: string;
  on?: LibraryExpression | null;
  using?: { value: string }[];
}

export interface LibraryStatement {
  columns: { expr: LibraryExpression; as: string | null }[];
  from?: LibraryTable[] | null;
  /** The tables of an UPDATE. */
  table: LibraryTable[];
  set: { column: string; value: LibraryExpression }[];
  where?: LibraryExpression | null;
  groupby?: { columns: LibraryExpression[] } | null;
  having?: LibraryExpression | null;
  orderby?: { expr: LibraryExpression; type: 'ASC' | 'DESC' | null }[] | null;
  limit?: { seperator: string; value: [LibraryExpression, LibraryExpression?] } | null;
}

interface Library {
  Parser: new () => { astify(sql: string): LibraryStatement };
}

type Parsed = { tree: LibraryStatement } | { errorOffset: number };

const MAX_CACHED_SHAPES = 2000;
const MAX_CACHED_SHAPE_LENGTH = 4000;
const parsedShapes = new Map<string, Parsed>();
let parser: InstanceType<Library['Parser']> | undefined;

/** Statements that differ only in names and values have one shape, and share one parse. */
export function parseShape(shape: string): Parsed {
  const cached = parsedShapes.get(shape);
  if (cached) return cached;
  const parsed = parse(shape);
  if (parsedShapes.size >= MAX_CACHED_SHAPES) parsedShapes.clear();
  if (shape.length <= MAX_CACHED_SHAPE_LENGTH) parsedShapes.set(shape, parsed);
  return parsed;
}

function parse(shape: string): Parsed {
  // Required here because loading it is slow, and a dump or a deadlock log may never need it.
  parser ??= new (require('node-sql-parser/build/mysql') as Library).Parser();
  try {
    return { tree: parser.astify(shape) };
  } catch (error) {
    const { location } = error as { location?: { start: { offset: number } } };
    if (!location) throw error;
    return { errorOffset: location.start.offset };
  }
}
