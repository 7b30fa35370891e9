import { messageOf } from '../base/faults.js';
import type { DocumentInput } from './document-input.js';
import type { JobWorker, StartWorker } from './platform.js';
import type { SearchAnswer } from './search-job.js';

/** In milliseconds. A search starts only in a pause in the typing, since each key might end its thread. */
const PAUSE = 250;

interface Ticket {
  job: DocumentInput;
  done(answer: SearchAnswer): void;
}

/** Runs searches one at a time in a worker, so that hints never wait for one. */
export class SearchQueue {
  private readonly waiting = new Set<Ticket>();
  private running: Ticket | undefined;
  private worker: JobWorker | undefined;
  private heldBack: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly startWorker: StartWorker) {}

  /** Returns a function that cancels the search, after which `done` is never called. */
  add(job: DocumentInput, done: Ticket['done']): () => void {
    const ticket = { job, done };
    this.waiting.add(ticket);
    this.advance();
    return () => {
      this.waiting.delete(ticket);
      if (this.running !== ticket) return;
      // A search never returns to its event loop, so only ending its thread stops it.
      this.dropWorker();
      this.running = undefined;
      this.advance();
    };
  }

  holdBack(): void {
    clearTimeout(this.heldBack);
    this.heldBack = setTimeout(() => {
      this.heldBack = undefined;
      this.advance();
    }, PAUSE);
  }

  dispose(): void {
    clearTimeout(this.heldBack);
    this.waiting.clear();
    this.running = undefined;
    this.dropWorker();
  }

  private advance(): void {
    const [next] = this.waiting;
    if (this.running || this.heldBack || !next) return;
    this.waiting.delete(next);
    this.running = next;
    try {
      this.worker ??= this.newWorker();
      this.worker.post({ search: next.job });
    } catch (error) {
      this.dropWorker();
      this.finish({ fault: messageOf(error) });
    }
  }

  private newWorker(): JobWorker {
    // A worker that was dropped may still have a last word on its way.
    const worker = this.startWorker({
      answered: (answer) => {
        if (worker === this.worker) this.finish(answer as SearchAnswer);
      },
      died: (cause) => {
        if (worker !== this.worker) return;
        this.dropWorker();
        this.finish({ fault: cause });
      },
    });
    return worker;
  }

  private finish(answer: SearchAnswer): void {
    const ticket = this.running;
    this.running = undefined;
    ticket?.done(answer);
    this.advance();
  }

  private dropWorker(): void {
    this.worker?.terminate();
    this.worker = undefined;
  }
}
