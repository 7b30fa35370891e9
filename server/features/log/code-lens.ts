import type { CodeLens, Command } from 'vscode-languageserver';
import { count } from '../../advice/wording/words.js';
import type { DeadlockGroup } from '../../deadlock-log/groups.js';
import { verdictTitle } from '../../deadlock-log/verdict.js';
import { SHOW_TIMELINE_COMMAND } from '../../protocol/index.js';
import { CHOOSE_SCHEMA_COMMAND, REPRODUCE_COMMAND } from '../../protocol/log.js';
import type { Client } from '../client.js';
import type { LogDocument } from './log-document.js';

/** Above the first deadlock of each shape. Titles hold none of the user's text, since editors draw icons from them. */
export function logCodeLenses(log: LogDocument, client: Client): CodeLens[] {
  return log.groups.flatMap((group, shape) => {
    const start = log.document.positionAt(group.example.span.start);
    return commandsFor(log, group, shape, client).map((command) => ({ range: { start, end: start }, command }));
  });
}

function commandsFor(log: LogDocument, group: DeadlockGroup, shape: number, client: Client): Command[] {
  const { missingTables, waits } = log.explanationOf(group.example);
  const study = log.studyOf(group);
  const times = group.count > 1 ? `, ${count(group.count, 'time')}` : '';
  const verdict = `${study.isSearching && !study.verdict.cause ? 'Looking for the cause' : verdictTitle(study.verdict)}${times}`;
  const mayReproduce = study.verdict.stories.length > 0 || (missingTables.length === 0 && waits.length > 1);
  if (!client.extension) return [{ title: verdict, command: '' }];
  const { uri } = log.document;
  return [
    { title: `$(error) ${verdict} · Show wait graph`, command: SHOW_TIMELINE_COMMAND },
    ...(mayReproduce
      ? [{ title: 'Reproduce as a transcript', command: REPRODUCE_COMMAND, arguments: [uri, shape] }]
      : []),
    {
      title: missingTables.length > 0 ? 'Choose the schema, to decode it and check fixes' : 'Choose another schema',
      command: CHOOSE_SCHEMA_COMMAND,
      arguments: [uri],
    },
  ];
}
