/** What differs between Node and a browser. */
import type { Connection } from 'vscode-languageserver';
import type { ProjectFiles } from '../advice/supply/index.js';
import type { InitializationOptions } from '../protocol/index.js';
import type { SearchAnswer, SearchJob } from './search-job.js';

export interface SearchWorker {
  post(job: SearchJob): void;
  terminate(): void;
}

export interface WorkerListener {
  answered(answer: SearchAnswer): void;
  died(cause: string): void;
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
  startWorker(listener: WorkerListener, options: InitializationOptions): SearchWorker;
  disk?: Disk;
  projectAt?(folder: string): ProjectFiles;
  /** The URI of the manual's folder. */
  manual?: string;
  /** Answers the requests that need a network. Returns a function that stops their work. */
  answerNetworkRequests?(connection: Connection, workspace: object): () => Promise<void>;
}
