/** What a search worker does. Only plain data crosses to it, so it analyzes the text again for itself. */

import { type Checked, check } from '../analysis/check.js';
import { Analyzer } from '../analysis/index.js';
import { messageOf } from '../base/faults.js';
import { type DocumentInput, optionsOf } from './document-input.js';

export type SearchAnswer = { result: Checked } | { fault: string };

const analyzer = new Analyzer();

export function runSearchJob(input: DocumentInput): SearchAnswer {
  try {
    const options = optionsOf(input);
    const { ignore, include } = options;
    const budget = input.settings.searchBudget;
    const analysis = analyzer.analyze(input.text, options);
    return { result: check(analysis, { budget, ignore, include, againstItself: true }) };
  } catch (error) {
    return { fault: messageOf(error) };
  }
}
