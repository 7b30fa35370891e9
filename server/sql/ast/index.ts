export type * from './definitions.js';
export type * from './programs.js';
export type * from './queries.js';
export type * from './statements.js';
