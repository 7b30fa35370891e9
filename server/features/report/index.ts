import type { ReportFormat } from '../../protocol/index.js';
import { type Drawable, type Order, timelineOf } from '../timeline/index.js';
import { htmlReport } from './html.js';
import { markdownReport } from './markdown.js';
import { recordingsOf } from './recordings.js';

/** A whole file that tells the timeline; null when there is nothing to draw. */
export function reportOf(drawable: Drawable, request: Order & ReportFormat & { title: string }): string | null {
  const content = timelineOf(drawable, request);
  if (content.kind === 'empty') return null;
  const { title } = request;
  const markdown = markdownReport(drawable, content, title);
  if (request.format === 'markdown') return markdown;
  return htmlReport({ title, recordings: recordingsOf(drawable, content) }, request.assets, markdown);
}
