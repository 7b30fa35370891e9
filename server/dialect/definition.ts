import type { RuleTable } from './release.js';

/** What a table can be, and how it is changed. */
export const DEFINITION = {
  /** `information_schema` is made of views on InnoDB tables, so a read of it fixes the transaction's snapshot. */
  dataDictionary: { mysql: 80000 },
  descendingIndexes: { mysql: 80001, mariadb: 100800 },
  checkConstraints: { mysql: 80016, mariadb: 0 },
  /** ALGORITHM=INSTANT exists, and can add a last column. */
  instantAlter: { mysql: 80012, mariadb: 0 },
  instantRename: { mysql: 80028, mariadb: 0 },
  /** A column can be added instantly at any place, and dropped instantly. */
  instantColumnsAnywhere: { mysql: 80029, mariadb: 0 },
  /** A VARCHAR grows without a copy. */
  widensInPlace: { mysql: 50700, mariadb: 0 },
  /** A column that is in no index changes its collation, or goes from utf8mb3 to utf8mb4, without a copy. */
  recodesInPlace: { mysql: 80014, mariadb: 0 },
  /** A column before a virtual one is added or dropped without a copy. Seen on 9.7, and not on 8.4. */
  virtualColumnsShiftInPlace: { mysql: 90700 },
  /** Refusing to change a stored column's formula in place is error 1846 instead of 1845. */
  storedFormulasExplained: { mysql: [0, 80000] },
  partitionsAddVirtualColumns: { mysql: 80000 },
  /** The last FULLTEXT index can go in the same rebuild as its column. */
  fulltextDroppedInRebuild: { mysql: 50700, mariadb: 0 },
  /** Whatever touches no row counts as instant, under any LOCK clause, and goes along with the rest of a statement. */
  instantWithoutRows: { mariadb: 0 },
  instantReorder: { mariadb: 0 },
  /** Dropping an indexed column, or a column's AUTO_INCREMENT, rebuilds nothing. */
  dropsWithoutRebuild: { mariadb: 0 },
  /** A VARCHAR of fewer than 128 bytes, or of more than 255, can grow to any length. */
  shortValuesWiden: { mariadb: 0 },
  /** An indexed column changes its collation by rebuilding the index, and goes to utf8mb4 without even that. */
  recodesIndexed: { mariadb: 0 },
  /** A table with a FULLTEXT index is rebuilt in place, with writers kept out. */
  rebuildsFulltextTables: { mariadb: 0 },
  /** Several new FULLTEXT indexes make for a copy, not for error 1795. */
  copiesForFulltextIndexes: { mariadb: 0 },
  virtualFormulasChangeInstantly: { mariadb: 0 },
  /** Writes go on during a copy, unless foreign keys cascade into the table or rows are to be numbered. */
  copiesOnline: { mariadb: 110200 },
  /** TRUNCATE makes a new table, which older read views cannot use. */
  truncateRecreates: { mysql: 80000, mariadb: 0 },
  /** A new foreign key must refer to a whole unique key. */
  foreignKeysNeedUniqueParents: { mysql: 80400 },
  /** A missing parent is error 1824 or 1822 instead of 1215, and dropping a parent 3730 instead of 1217. */
  specificForeignKeyErrors: { mysql: 80003 },
  severalTriggersForAnEvent: { mysql: 50702, mariadb: 0 },
} as const satisfies RuleTable;
