import { messageOf } from '../base/faults.js';
import { OutOfTime, withTimeLimit } from '../base/time-limit.js';
import { Analyst, type Inquiry, type Reply } from './analyst.js';
import type { DocumentInput } from './document-input.js';
import type { JobWorker, StartWorker } from './platform.js';

/** Reading cannot be interrupted, so a text of more characters, with its includes, goes to a worker at once. */
const LARGEST_AT_HOME = 1_000_000;
/** In milliseconds, as the others. The first analysis of all also loads the parser, and runs on cold code. */
const WARM_UP = 500;
/** Work that an edit has made useless is ended once it has run this long, or as long as a new worker would need. */
const LEAST_PATIENCE = 300;
const IDLE_LIFE = 600_000;

let isWarm = false;

export type FullInquiry = Inquiry & { input: DocumentInput };

/**
 * Where one document's analyst works. That is the server's own thread, which is quickest, until the document proves slow.
 * From then on it has a worker to itself, where it delays nobody and can be stopped.
 */
export class AnalystHost {
  private atHome: Analyst | undefined = new Analyst();
  private worker: JobWorker | undefined;
  /** What the analyst has been told. */
  private told: Pick<Inquiry, 'input' | 'searched'> = {};
  private turn: Promise<unknown> = Promise.resolve();
  private running: { since: number; finish(reply: Reply | undefined): void } | undefined;
  /** How long this worker took to start and to analyze for the first time. */
  private coldTime: number | undefined;
  /** An input that killed its worker is not tried again. */
  private fatal: { input: DocumentInput | undefined; reply: Reply } | undefined;
  private timer: ReturnType<typeof setTimeout> | undefined;

  /** @param timeAtHome In milliseconds, for one answer. */
  constructor(
    private readonly startWorker: StartWorker,
    private readonly timeAtHome: number,
  ) {}

  get isSlow(): boolean {
    return this.atHome === undefined;
  }

  /** Undefined when the inquiry was no longer wanted at its turn, or was cancelled. */
  async ask(inquiry: FullInquiry, isWanted: () => boolean): Promise<Reply | undefined> {
    const reply = this.askAtHome(inquiry);
    if (reply) return reply;
    const turn = this.turn.then(() => (isWanted() ? this.askWorker(inquiry) : undefined));
    this.turn = turn;
    return turn;
  }

  /** The document has changed. */
  cancel(): void {
    if (!this.running) return;
    const left = this.running.since + Math.max(LEAST_PATIENCE, this.coldTime ?? 0) - Date.now();
    this.stopAfter(left);
  }

  /** An analysis never returns to its event loop, so only ending its thread stops it. */
  stop(reply?: Reply): void {
    clearTimeout(this.timer);
    this.worker?.terminate();
    this.worker = undefined;
    this.coldTime = undefined;
    this.told = {};
    this.running?.finish(reply);
  }

  private askAtHome(inquiry: FullInquiry): Reply | undefined {
    const { atHome } = this;
    if (!atHome) return undefined;
    const limit = this.timeAtHome + (isWarm ? 0 : WARM_UP);
    isWarm = true;
    try {
      if (sizeOf(inquiry.input) <= LARGEST_AT_HOME)
        return withTimeLimit(limit, () => atHome.answer(this.news(inquiry)));
    } catch (error) {
      if (!(error instanceof OutOfTime)) throw error;
    }
    this.atHome = undefined;
    this.told = {};
    return undefined;
  }

  private askWorker(inquiry: FullInquiry): Promise<Reply | undefined> | Reply {
    if (this.fatal?.input === inquiry.input) return this.fatal.reply;
    clearTimeout(this.timer);
    return new Promise((resolve) => {
      const finish = (reply: Reply | undefined): void => {
        this.running = undefined;
        resolve(reply);
      };
      this.running = { since: Date.now(), finish };
      try {
        const news = this.news(inquiry);
        this.worker ??= this.newWorker();
        this.worker.post(news);
      } catch (error) {
        this.died(messageOf(error));
      }
    });
  }

  private newWorker(): JobWorker {
    // A worker that was stopped may still have a last word on its way.
    const worker = this.startWorker({
      answered: (answer) => {
        if (worker !== this.worker || !this.running) return;
        const reply = answer as Reply;
        if (reply.answer !== undefined) this.coldTime ??= Date.now() - this.running.since;
        this.stopAfter(IDLE_LIFE);
        this.running.finish(reply);
      },
      died: (cause) => {
        if (worker === this.worker) this.died(cause);
      },
    });
    return worker;
  }

  private died(fault: string): void {
    const { input } = this.told;
    this.fatal = { input, reply: { includes: [...(input?.includes.keys() ?? [])], fault } };
    this.stop(this.fatal.reply);
  }

  private stopAfter(milliseconds: number): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.stop(), Math.max(0, milliseconds));
  }

  private news({ input, searched, question, params }: FullInquiry): Inquiry {
    const { told } = this;
    this.told = { input, searched };
    return {
      ...{ question, params },
      input: input === told.input ? undefined : input,
      searched: searched === told.searched ? undefined : searched,
    };
  }
}

function sizeOf({ text, includes }: DocumentInput): number {
  return [...includes.values()].reduce((sum, result) => sum + ('text' in result ? result.text.length : 0), text.length);
}
