import { ER } from '../../../base/server-errors.js';
import type { ControlStatement, XaVerb } from '../../ast/index.js';
import { invalid, unmodelled } from '../refusal.js';
import type { TokenReader } from '../token-reader.js';

export function readXa(reader: TokenReader): ControlStatement {
  reader.take();
  if (reader.at('RECOVER')) throw unmodelled('XA RECOVER', true);
  const word = reader.expectAny('START', 'BEGIN', 'END', 'PREPARE', 'COMMIT', 'ROLLBACK');
  const verb = (word === 'BEGIN' ? 'start' : word.toLowerCase()) as XaVerb;
  const xid = readXid(reader);
  const { start } = reader.token;
  if ((verb === 'start' && reader.at('JOIN')) || (verb === 'end' && reader.at('SUSPEND')))
    throw invalid(ER.XAER_INVAL, 'XAER_INVAL: Invalid arguments (or unsupported command)', start);
  if (verb === 'start' && reader.accept('RESUME')) return { kind: 'xa', verb: 'resume', xid };
  if (verb === 'commit' && reader.accept('ONE', 'PHASE')) return { kind: 'xa', verb: 'commit-one-phase', xid };
  return { kind: 'xa', verb, xid };
}

/** The global id and the branch, as one key. */
function readXid(reader: TokenReader): string {
  const global = readBytes(reader);
  const branch = reader.accept(',') ? readBytes(reader) : '';
  if (reader.accept(',')) {
    if (reader.token.kind === 'hex') reader.take();
    else reader.digits();
  }
  return JSON.stringify([global, branch]);
}

function readBytes(reader: TokenReader): string {
  if (reader.token.kind !== 'hex') return reader.string();
  return reader.take().value.replace(/..?/g, (pair) => String.fromCharCode(Number.parseInt(pair, 16)));
}
