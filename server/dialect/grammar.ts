/**
 * Changes to the grammar that decide how a text is read, each with the release from which it holds. Syntax that reads
 * the same on every version, and that some merely lack, is listed by `syntaxFeatures` instead.
 */
export const GRAMMAR_SINCE = {
  /** In a subquery, or the source of INSERT or CREATE TABLE. A SELECT statement gained it later. */
  nestedWhereWithoutFrom: 50700,
  whereWithoutFrom: 80000,
  /** A block before UNION needs parentheses round its LIMIT or its locking clause. */
  strictUnions: 80000,
  /** Before them, OVER after a call is an alias. */
  windows: 80002,
  queryCacheRemoved: 80003,
  renameColumn: 80003,
  sortedGroupsRemoved: 80013,
  deleteAlias: 80016,
  intoAfterLocking: 80020,
  invisibleColumns: 80023,
  /** Earlier servers read REFERENCES on a column and then ignore it. */
  inlineReferences: 90000,
} as const;
