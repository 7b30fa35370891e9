/** What a search worker does. Only plain data crosses to it, so it analyzes the text again for itself. */

import { type Checked, check } from '../analysis/check.js';
import { Analyzer } from '../analysis/index.js';
import type { SchemaSource } from '../protocol/index.js';
import { type IncludeResults, resolverOf } from './include-results.js';
import type { Settings } from './settings.js';

export interface SearchJob {
  text: string;
  settings: Settings;
  includes: IncludeResults;
  asked: boolean;
  schemas: SchemaSource[] | undefined;
}

export type SearchAnswer = { result: Checked } | { fault: string };

const analyzer = new Analyzer();

export function runSearchJob({ text, settings, includes, asked, schemas }: SearchJob): SearchAnswer {
  try {
    const { server, isolation, ignore, searchBudget: budget } = settings;
    const include = resolverOf(includes);
    const analysis = analyzer.analyze(text, { server, isolation, ignore, include, asked, schemas });
    return { result: check(analysis, { budget, ignore, include, againstItself: true }) };
  } catch (error) {
    return { fault: error instanceof Error ? error.message : String(error) };
  }
}
