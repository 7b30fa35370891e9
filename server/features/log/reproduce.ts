import type { ReproduceResult } from '../../protocol/log.js';
import type { LogDocument } from './log-document.js';

export async function reproduceShape(
  log: LogDocument,
  shape: number,
  isCancelled: () => boolean,
): Promise<ReproduceResult> {
  const group = log.groups[shape];
  if (!group) return { reason: 'There is no such deadlock in this text.' };
  const study = log.studyOf(group);
  if (!(await study.reach('verdict', () => !isCancelled()))) return { reason: 'The search was cancelled.' };
  const { stories, reason = '' } = study.verdict;
  return stories[0] ? { text: stories[0].text, alternative: stories[1]?.text } : { reason };
}
