/** A statement yields `request` before each lock request, where another session may run, and `wait` when it must. */
export type Pause = 'request' | 'wait';
export type Running<T> = Generator<Pause, T, void>;
