import type { CancellationToken } from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { URI } from 'vscode-uri';
import type { Client } from '../features/client.js';
import type { SchemaSource } from '../protocol/index.js';
import type { Reply } from './analyst.js';
import { AnalystHost } from './analyst-host.js';
import type { DocumentInput } from './document-input.js';
import { type FileSources, Includes } from './includes.js';
import type { StartWorker } from './platform.js';
import type { Project } from './project.js';
import type { AnswerOf, News, ParamsOf, Question } from './questions.js';
import type { SearchAnswer } from './search-job.js';
import { SearchQueue } from './search-queue.js';
import type { Settings } from './settings.js';

/** Edits that come this close together, in milliseconds, are reported on once. A request never waits for it. */
const REPORT_DELAY = 20;

export interface Surroundings {
  settings: Settings;
  client: Client;
  sources: FileSources;
  searches: SearchQueue;
  project: Project;
  startWorker: StartWorker;
  timeAtHome: number;
  typingAt(document: TextDocument): number | undefined;
  /** With no news and no fault, the document is no transcript. */
  report(document: TextDocument, news: News | undefined, fault: string | undefined): void;
  /** What the editor has already asked for and drawn is out of date. */
  refresh(): void;
}

/** Gathers what a document's analysis needs, and has it made again, with its search, after any change. */
export class OpenDocument {
  readonly includes: Includes;
  private readonly host: AnalystHost;
  /** A slow document's search is slow too, so it does not stand in the others' queue. */
  private readonly ownSearches: SearchQueue;
  private input: DocumentInput | undefined;
  private searched: SearchAnswer | undefined;
  private asked = false;
  private schemas: SchemaSource[] | undefined;
  private isClosed = false;
  private timer: ReturnType<typeof setTimeout> | undefined;
  private cancelSearch: (() => void) | undefined;

  constructor(
    readonly document: TextDocument,
    private readonly around: Surroundings,
  ) {
    this.includes = new Includes(URI.parse(document.uri), around.sources, () => this.outdate());
    this.host = new AnalystHost(around.startWorker, around.timeAtHome);
    this.ownSearches = new SearchQueue(around.startWorker);
  }

  /** Of the text as it is when the answer comes. Null for a document that is no transcript. */
  async answer<Q extends Question>(
    question: Q,
    params: ParamsOf<Q>,
    token?: CancellationToken,
  ): Promise<AnswerOf<Q> | null> {
    const reply = await this.reply(question, params, () => !token?.isCancellationRequested);
    return (reply?.answer as AnswerOf<Q> | undefined) ?? null;
  }

  /** The user wants an answer, though the text may look like ordinary SQL. */
  ask(): void {
    this.asked = true;
    this.invalidate();
  }

  invalidate(): void {
    if (this.isClosed) return;
    this.around.searches.holdBack();
    if (this.host.isSlow) this.ownSearches.holdBack();
    this.forget();
    this.host.cancel();
    this.timer = setTimeout(() => void this.report(), REPORT_DELAY);
  }

  /** After a change that the editor knows nothing of. */
  outdate(): void {
    this.invalidate();
    this.around.refresh();
  }

  dispose(): void {
    this.isClosed = true;
    this.forget();
    this.host.stop();
    this.ownSearches.dispose();
  }

  private forget(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.cancelSearch?.();
    this.cancelSearch = undefined;
    this.input = undefined;
    this.searched = undefined;
  }

  private async report(): Promise<void> {
    const { timer, searched } = this;
    const isLatest = (): boolean => this.timer === timer;
    const reply = await this.reply('news', null, isLatest);
    if (!reply || !isLatest()) return;
    const news = reply.answer as News | undefined;
    this.around.report(this.document, news, reply.fault);
    if (searched) return;
    if (reply.wantsSchemas) void this.findSchemas().then((changed) => changed && this.outdate());
    if (news?.search !== 'running' || !this.input) return;
    this.cancelSearch = (this.host.isSlow ? this.ownSearches : this.around.searches).add(this.input, (answer) => {
      this.searched = answer;
      void this.report();
    });
  }

  /** Asks again until the input is the present one, and has all that the analysis wants. */
  private async reply(question: Question, params: unknown, isWanted: () => boolean): Promise<Reply | undefined> {
    while (!this.isClosed && isWanted()) {
      this.input ??= this.gather();
      const { input, searched } = this;
      if (this.includes.fetching) return { includes: [] };
      const reply = await this.host.ask(
        { input, searched, question, params },
        () => input === this.input && isWanted(),
      );
      if (!reply || input !== this.input) continue;
      const lacksFile = this.includes.want(reply.includes);
      const lacksSchemas = reply.wantsSchemas && !input.schemas;
      if (!lacksFile && !lacksSchemas) return reply;
      if (lacksSchemas) await this.findSchemas();
      if (input === this.input) this.input = undefined;
    }
    return undefined;
  }

  private gather(): DocumentInput {
    const { document, around, asked, schemas } = this;
    const { uri, languageId, version } = document;
    return {
      ...{ uri, languageId, version, text: document.getText(), typingAt: around.typingAt(document) },
      ...{ settings: around.settings, client: around.client, includes: this.includes.read(), asked, schemas },
    };
  }

  /** Returns whether they have changed. */
  private async findSchemas(): Promise<boolean> {
    const found = await this.around.project.schemasFor(this.document.uri);
    const changed = found !== this.schemas;
    this.schemas = found;
    return changed;
  }
}
