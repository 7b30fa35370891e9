import { CAUSES } from '../../advice/causes.js';
import { gistOf } from '../../advice/explain/cause-sentence.js';
import { capitalize, sentences } from '../../advice/wording/words.js';
import type { DeadlockGroup } from '../../deadlock-log/groups.js';
import type { Answer } from '../../protocol/index.js';
import type { LogDocument } from './log-document.js';

/** What the timeline says first of one shape of deadlock. */
export function answerOf(log: LogDocument, group: DeadlockGroup): Answer | undefined {
  const { verdict, repair, isQueued, isSearching } = log.studyOf(group);
  const { cause, planReason, certainty, stories, basis, remedy } = verdict;
  if (!cause) return undefined;
  const { title, explanation } = CAUSES[cause];
  const several = stories.map(
    (story, at) => `${at + 1}. ${capitalize(CAUSES[story.cause].title)}. ${story.summary} ${story.test}`,
  );
  const isDoubtful = basis !== 'story' || stories.length > 1 || stories[0]?.fit.holds === false;
  const stock = remedy && !isQueued ? [{ title: 'What usually helps', checked: false, caveat: remedy }] : [];
  return {
    cause: sentences(`${gistOf(cause)}.`, planReason),
    title,
    certain: false,
    doubts: isDoubtful ? [certainty, ...(stories.length > 1 ? several : [])] : stories.map(({ summary }) => summary),
    checking: isQueued && !repair,
    note: isSearching ? 'Looking for a story that fits…' : isQueued && !repair ? 'Checking fixes…' : undefined,
    remedies: repair
      ? [
          ...repair.fixes.map((fix) => ({ title: fix.title, checked: true, caveat: fix.caveat })),
          ...repair.advice.map((own) => ({ title: own.title, checked: false, caveat: own.text, sample: own.sample })),
        ]
      : stock,
    actions: [
      ...(stories.length > 0 || isSearching || !isQueued
        ? [{ title: 'Reproduce it', command: 'reproduce' as const, shape: log.groups.indexOf(group) }]
        : []),
      ...(log.explanationOf(group.example).missingTables.length > 0
        ? [{ title: 'Choose the schema, to check fixes', command: 'chooseSchema' as const }]
        : []),
    ],
    background: [explanation],
    manual: 'deadlock-logs.md',
  };
}
