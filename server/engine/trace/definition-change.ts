/** What must be done to a table's data, from the least. A `rebuild` is InnoDB's own; a `copy` goes row by row. */
export const WORK = ['definition', 'index', 'rebuild', 'copy'] as const;
export type Work = (typeof WORK)[number];

/** Why a change keeps writers out. */
export type BlockingCause =
  | 'asked'
  | 'column-type'
  | 'length-prefix'
  | 'character-set'
  | 'members'
  | 'not-null-unchecked'
  | 'auto-increment'
  | 'stored-column'
  | 'expression-default'
  | 'formula'
  | 'virtual-columns'
  | 'primary-key-dropped'
  | 'foreign-key'
  | 'check'
  | 'row-order'
  | 'partitioning'
  | 'engine'
  | 'not-innodb'
  | 'fulltext-index'
  | 'spatial-index'
  | 'functional-index'
  | 'fulltext-table'
  | 'spatial-table';

export interface Blocker {
  cause: BlockingCause;
  column?: string;
}

/** How the server carries out a statement that defines or changes a table. */
export interface DefinitionChange {
  table: string;
  algorithm: 'instant' | 'inplace' | 'copy';
  work: Work;
  /** What others cannot do until the work ends. */
  blocks: 'nothing' | 'writes' | 'reads';
  blockers: Blocker[];
}
