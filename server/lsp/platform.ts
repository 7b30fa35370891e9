/** What differs between Node and a browser. */
import type { Connection } from 'vscode-languageserver';
import type { InitializationOptions } from '../protocol/index.js';
import type { ProjectFiles } from '../supply/index.js';
import type { Job, runJob } from './jobs.js';
import type { ToVerify } from './questions.js';

export interface JobWorker {
  post(job: Job): void;
  terminate(): void;
}

export interface WorkerListener {
  answered(answer: ReturnType<typeof runJob>): void;
  died(cause: string): void;
}

export type StartWorker = (listener: WorkerListener) => JobWorker;

/** In milliseconds: how long one answer may keep the server's own thread from the other documents. */
export const TIME_AT_HOME = 150;

/** What the requests that reach a MySQL server need of the workspace. */
export interface Verifiable {
  readonly isTrusted: boolean;
  toVerify(uri: string): Promise<ToVerify | null>;
}

/** Each method throws an error whose message is fit for the user. */
export interface Disk {
  /** With every symbolic link followed. */
  realPath(path: string): string;
  /** A text that changes whenever the file does. */
  stamp(path: string): string;
  read(path: string): Uint8Array;
}

export interface Platform {
  startWorker(listener: WorkerListener, options: InitializationOptions): JobWorker;
  /** Without it, only its size sends a document to a worker. */
  timeAtHome?: number;
  disk?: Disk;
  projectAt?(folder: string): ProjectFiles;
  /** The URI of the manual's folder. */
  manual?: string;
  /** Answers the requests that need a network. Returns a function that stops their work. */
  answerNetworkRequests?(connection: Connection, workspace: Verifiable): () => Promise<void>;
}
