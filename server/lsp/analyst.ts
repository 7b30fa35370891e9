/** Keeps one document's analysis and answers questions from it, on the server's own thread or in a worker. */
import { TextDocument } from 'vscode-languageserver-textdocument';
import { Analyzer } from '../analysis/index.js';
import { messageOf } from '../base/faults.js';
import { OutOfTime } from '../base/time-limit.js';
import type { AnalyzedDocument, SearchState } from '../features/analyzed.js';
import type { IncludeResolver } from '../transcript/index.js';
import { type DocumentInput, optionsOf } from './document-input.js';
import { includeKey } from './include-results.js';
import { QUESTIONS, type Question } from './questions.js';
import type { SearchAnswer } from './search-job.js';

export interface Inquiry {
  /** Each is sent only when it is new. */
  input?: DocumentInput;
  searched?: SearchAnswer;
  question: Question;
  params: unknown;
}

export interface Reply {
  /** Absent for a document that is no transcript, or whose input lacks something that it wants. */
  answer?: unknown;
  /** The files that it includes, by `includeKey`, up to the first that the input lacks. */
  includes: string[];
  wantsSchemas?: boolean;
  fault?: string;
}

type Outcome = Reply & { analyzed?: AnalyzedDocument };

class Unread extends Error {}

export class Analyst {
  private readonly analyzer = new Analyzer();
  private current: { input: DocumentInput; outcome: Outcome } | undefined;

  /** Throws only `OutOfTime`. */
  answer({ input, searched, question, params }: Inquiry): Reply {
    if (input) {
      // The old analysis may be large, and need not outlive the start of the new one.
      this.current = undefined;
      this.current = { input, outcome: this.analyze(input) };
    }
    if (!this.current) return { includes: [] };
    const { outcome } = this.current;
    if (searched && outcome.analyzed) outcome.analyzed = withSearch(outcome.analyzed, searched);
    const { analyzed, ...reply } = outcome;
    try {
      return { ...reply, answer: analyzed && QUESTIONS[question](analyzed, params as never, this.current.input) };
    } catch (error) {
      return { ...reply, fault: faultOf(error) };
    }
  }

  private analyze(input: DocumentInput): Outcome {
    const { uri, languageId, version, text, typingAt, asked, schemas, settings } = input;
    const options = optionsOf(input);
    const includes: string[] = [];
    const include: IncludeResolver = (path, from) => {
      includes.push(includeKey(path, from));
      if (!input.includes.has(includeKey(path, from))) throw new Unread();
      return options.include(path, from);
    };
    try {
      const analysis = this.analyzer.analyze(text, { ...options, include });
      const { wantsSchemas, transcript } = analysis;
      if (!analysis.isRunnable || (wantsSchemas && !schemas)) return { includes, wantsSchemas };
      const isSearched = transcript.namesSessions || transcript.inCode === true || asked;
      const search: SearchState = {
        state: settings.searchBudget === 0 || analysis.isMigration ? 'off' : isSearched ? 'running' : 'not-asked',
      };
      const document = TextDocument.create(uri, languageId, version, text);
      const analyzed = {
        ...{ document, analysis, include: options.include, search, typingAt },
        // Hints are asked for first, and need none. One says that a change is online, so that needs no underline.
        get findings(): AnalyzedDocument['findings'] {
          return analysis.isTranscript ? analysis.findings.filter(({ code }) => code !== 'online-ddl') : [];
        },
      };
      return { includes, wantsSchemas, analyzed };
    } catch (error) {
      return error instanceof Unread ? { includes } : { includes, fault: faultOf(error) };
    }
  }
}

function faultOf(error: unknown): string {
  if (error instanceof OutOfTime) throw error;
  return messageOf(error);
}

function withSearch(analyzed: AnalyzedDocument, answer: SearchAnswer): AnalyzedDocument {
  if ('fault' in answer) return { ...analyzed, search: { state: 'failed', message: answer.fault } };
  return { ...analyzed, search: { state: 'done', result: answer.result }, findings: answer.result.findings };
}
