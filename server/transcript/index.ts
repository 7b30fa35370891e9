export { type IncludeResolver, includesOf } from './assemble/includes.js';
export { suppliedStatements, withSupplied } from './assemble/supplied.js';
export { convertTranscript } from './convert.js';
export { type Decoded, decodeText } from './decode.js';
export { DIRECTIVES, type Directive } from './directives.js';
export {
  LOG_FORMATS,
  type LogEntry,
  type LogFormat,
  LogReader,
  type SourceLine,
  USE_GENERAL_LOG,
} from './log-formats/index.js';
export type * from './model.js';
export { type ReadOptions, readTranscript } from './read.js';
export { statementText, writeTranscript } from './write.js';
export { sessionsInProse, skeletonOf, suppliedText, writtenOut } from './written-out.js';
