import type { CreateViewStatement } from '../../sql/ast/index.js';
import type { ResolvedName } from './names.js';

/** Frozen, so that forks share it. */
export interface ViewDefinition extends Pick<CreateViewStatement, 'algorithm' | 'columns' | 'check' | 'text'> {
  place: ResolvedName;
  /** Each table has its schema, and each `*` is written out. */
  query: CreateViewStatement['query'];
}
