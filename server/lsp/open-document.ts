import type { TextDocument } from 'vscode-languageserver-textdocument';
import { URI } from 'vscode-uri';
import { Analyzer } from '../analysis/index.js';
import type { AnalyzedDocument, SearchState } from '../features/analyzed.js';
import type { SchemaSource } from '../protocol/index.js';
import { resolverOf } from './include-results.js';
import { type FileSources, Includes } from './includes.js';
import type { Project } from './project.js';
import type { SearchAnswer } from './search-job.js';
import type { SearchQueue } from './search-queue.js';
import type { Settings } from './settings.js';

/** Edits that come this close together, in milliseconds, are reported on once. A request never waits for it. */
const REPORT_DELAY = 20;

export interface Surroundings {
  settings: Settings;
  sources: FileSources;
  searches: SearchQueue;
  project: Project;
  /** There is news of the document to send. */
  report(open: OpenDocument): void;
  /** What the editor has already asked for and drawn is out of date. */
  refresh(): void;
}

type Outcome = { analyzed?: AnalyzedDocument; fault?: string };

/** A document's analysis and search, which are made when they are needed and dropped by any change. */
export class OpenDocument {
  readonly includes: Includes;
  private readonly analyzer = new Analyzer();
  private outcome: Outcome | undefined;
  private asked = false;
  /** Undefined until the document has wanted them. */
  private schemas: SchemaSource[] | undefined;
  private findingSchemas: Promise<void> | undefined;
  private timer: ReturnType<typeof setTimeout> | undefined;
  private cancelSearch: (() => void) | undefined;

  constructor(
    readonly document: TextDocument,
    private readonly around: Surroundings,
  ) {
    this.includes = new Includes(URI.parse(document.uri), around.sources, () => {
      if (!this.outcome) return;
      this.invalidate();
      around.refresh();
    });
  }

  /** Neither field is set for a document that is no transcript. */
  current(): Outcome {
    this.outcome ??= this.analyze();
    return this.outcome;
  }

  invalidate(): void {
    this.around.searches.holdBack();
    this.dispose();
    this.timer = setTimeout(() => {
      this.around.report(this);
      if (this.outcome?.analyzed?.search.state === 'running') this.startSearch();
    }, REPORT_DELAY);
  }

  /** The user wants an answer, though the text may look like ordinary SQL. Resolves when there is one. */
  async ask(): Promise<void> {
    this.asked = true;
    this.invalidate();
    this.current();
    await this.findingSchemas;
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.cancelSearch?.();
    this.cancelSearch = undefined;
    this.outcome = undefined;
  }

  private analyze(): Outcome {
    const { server, isolation, ignore } = this.around.settings;
    const { document, asked, schemas } = this;
    try {
      const include = this.includes.reader();
      const analysis = this.analyzer.analyze(document.getText(), {
        server,
        isolation,
        ignore,
        include,
        asked,
        schemas,
      });
      if (analysis.wantsSchemas) this.findingSchemas = this.findSchemas();
      if (!analysis.isRunnable || this.includes.fetching || (analysis.wantsSchemas && !schemas)) return {};
      const search = this.firstSearchState(analysis.transcript.namesSessions || analysis.transcript.inCode === true);
      const findings = analysis.isTranscript ? analysis.findings : [];
      return { analyzed: { document, analysis, include: resolverOf(this.includes.results), search, findings } };
    } catch (error) {
      return { fault: error instanceof Error ? error.message : String(error) };
    }
  }

  private async findSchemas(): Promise<void> {
    const found = await this.around.project.schemasFor(this.document.uri);
    if (found === this.schemas) return;
    this.schemas = found;
    // Without an outcome it has been closed, or is about to be analyzed anyway.
    if (!this.outcome) return;
    this.invalidate();
    this.around.refresh();
  }

  private firstSearchState(namesSessions: boolean): SearchState {
    if (this.around.settings.searchBudget === 0) return { state: 'off' };
    return { state: namesSessions || this.asked ? 'running' : 'not-asked' };
  }

  private startSearch(): void {
    const { document, around, includes, asked, schemas } = this;
    const job = { text: document.getText(), settings: around.settings, includes: includes.results, asked, schemas };
    this.cancelSearch = this.around.searches.add(job, (answer) => {
      const before = this.outcome?.analyzed;
      if (!before) return;
      this.outcome = { analyzed: withSearch(before, answer) };
      this.around.report(this);
    });
  }
}

function withSearch(analyzed: AnalyzedDocument, answer: SearchAnswer): AnalyzedDocument {
  if ('fault' in answer) return { ...analyzed, search: { state: 'failed', message: answer.fault } };
  return { ...analyzed, search: { state: 'done', result: answer.result }, findings: answer.result.findings };
}
