import type { Outcome } from '../trace/trace.js';

export const DONE: Outcome = { status: 'ok', affected: 0 };
export const WAITING: Outcome = { status: 'waiting' };
