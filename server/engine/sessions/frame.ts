import type { Statement } from '../../sql/ast/index.js';
import type { InnoDbContext } from '../innodb/context.js';
import type { MetadataRequest } from '../metadata/metadata-locks.js';
import type { StatementContext } from '../query/context.js';
import type { Running } from '../running.js';
import type { Instance, Session } from './session.js';

/**
 * One statement while it runs. A statement that runs another, as EXECUTE does, stacks a frame on its own, and whatever
 * depends on the kind of statement reads the innermost. Queries and InnoDB each see only their own part of a frame.
 */
export interface StatementFrame extends StatementContext, InnoDbContext {
  readonly statement: Statement;
  /** Absent for the statement that the client sent. */
  readonly caller: StatementFrame | undefined;
  readonly session: Session;
  readonly instance: Instance;
  /** The frame of a statement that this one runs. */
  enter(statement: Statement): StatementFrame;
  lockMetadata(request: MetadataRequest): Running<void>;
}
