import { LOG_ENTRY, LOG_HEADER } from '../forms/output-lines.js';
import type { LogFormat } from './format.js';

export const GENERAL_LOG: LogFormat = {
  name: 'general',
  start: new RegExp(`^\\s*${LOG_ENTRY.source.slice(1)}`),
  continues: (line) => !LOG_HEADER.test(line),
  // A Prepare has no values, and each of its Executes has them written in.
  reader: (drafts) => (match, body) => {
    const [, connection = '', command] = match;
    if (command === 'Query' || command === 'Execute') drafts.add(connection, body);
    else if (/^(?:Quit|Connect|Change user|Reset Connection)$/.test(command ?? '')) drafts.close(connection);
  },
  namesConnections: true,
  forBoundaries: 'turn the log on before the application connects',
};

/** The statement follows the header's `SET timestamp`. */
export const SLOW_LOG: LogFormat = {
  name: 'slow',
  start:
    /^# (?:User@Host: .*?(?:Id:\s*(\d+))?$|Thread_id: (\d+)|Query_time: |administrator command: (\w+))|^(SET (?:\w+=\d+,)*timestamp=[\d.]+;)$/,
  continues: (line) => !line.startsWith('# Time: ') && !LOG_HEADER.test(line),
  reader(drafts) {
    let connection = '';
    return ([, id, thread, command, timestamp], body) => {
      connection = id ?? thread ?? connection;
      if (command === 'Quit') drafts.close(connection);
      else if (timestamp && body.trim() !== '') drafts.add(connection, body).line++;
    };
  },
  namesConnections: true,
  forBoundaries: 'SET GLOBAL long_query_time = 0 before the application connects, so that every statement is logged',
};
