import type { TextDocument } from 'vscode-languageserver-textdocument';
import { URI } from 'vscode-uri';
import { Analyzer } from '../analysis/index.js';
import type { AnalyzedDocument, SearchState } from '../features/analyzed.js';
import { resolverOf } from './include-results.js';
import { type FileSources, Includes } from './includes.js';
import type { SearchAnswer } from './search-job.js';
import type { SearchQueue } from './search-queue.js';
import type { Settings } from './settings.js';

/** Edits that come this close together, in milliseconds, are reported on once. A request never waits for it. */
const REPORT_DELAY = 20;

export interface Surroundings {
  settings: Settings;
  sources: FileSources;
  searches: SearchQueue;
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
  private searchAsked = false;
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

  askForSearch(): void {
    this.searchAsked = true;
    this.invalidate();
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.cancelSearch?.();
    this.cancelSearch = undefined;
    this.outcome = undefined;
  }

  private analyze(): Outcome {
    const { server, isolation, ignore } = this.around.settings;
    const { document } = this;
    try {
      const include = this.includes.reader();
      const analysis = this.analyzer.analyze(document.getText(), { server, isolation, ignore, include });
      if (!analysis.isRunnable || this.includes.fetching) return {};
      const search = this.firstSearchState(analysis.transcript.namesSessions);
      const findings = analysis.isTranscript || this.searchAsked ? analysis.findings : [];
      return { analyzed: { document, analysis, include: resolverOf(this.includes.results), search, findings } };
    } catch (error) {
      return { fault: error instanceof Error ? error.message : String(error) };
    }
  }

  private firstSearchState(namesSessions: boolean): SearchState {
    if (this.around.settings.searchBudget === 0) return { state: 'off' };
    return { state: namesSessions || this.searchAsked ? 'running' : 'not-asked' };
  }

  private startSearch(): void {
    const job = { text: this.document.getText(), settings: this.around.settings, includes: this.includes.results };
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
