/** What a worker does: it searches, or it analyzes one slow document. */
import { Analyst, type Inquiry, type Reply } from './analyst.js';
import type { DocumentInput } from './document-input.js';
import { runSearchJob, type SearchAnswer } from './search-job.js';

export type Job = { search: DocumentInput } | Inquiry;

const analyst = new Analyst();

export function runJob(job: Job): SearchAnswer | Reply {
  return 'search' in job ? runSearchJob(job.search) : analyst.answer(job);
}
