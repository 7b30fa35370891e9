import { ER } from '../base/server-errors.js';
import { type Address, placeOf } from './address.js';

/** The server did not accept the user and password. */
export class LoginError extends Error {}

export class PrivilegeError extends Error {}

/** The server offers no TLS, or none that could be agreed on. */
export class TlsError extends Error {}

/** What mysql2 throws. `sqlState` is there only when the server itself answered. */
export interface DriverError extends Error {
  code?: string;
  errno?: number;
  sqlState?: string;
  fatal?: boolean;
}

const UNREACHABLE: Record<string, string> = {
  ECONNREFUSED: 'the connection was refused. Is the server running, and is the port right?',
  ENOENT: 'there is no such socket.',
  ENOTFOUND: 'there is no host of that name.',
  EAI_AGAIN: 'its name could not be looked up.',
  ETIMEDOUT: 'no MySQL server answered in time.',
  EHOSTUNREACH: 'there is no route to that host.',
  ENETUNREACH: 'there is no route to that network.',
  ECONNRESET: 'it closed the connection. Is it a MySQL server?',
  PROTOCOL_CONNECTION_LOST: 'it closed the connection. Is it a MySQL server?',
};
const ACCESS_DENIED = new Set([ER.ACCESS_DENIED_ERROR, ER.ACCESS_DENIED_NO_PASSWORD_ERROR]);
const LACKS_PRIVILEGE = new Set([
  ER.DBACCESS_DENIED_ERROR,
  ER.KILL_DENIED_ERROR,
  ER.TABLEACCESS_DENIED_ERROR,
  ER.COLUMNACCESS_DENIED_ERROR,
  ER.SPECIFIC_ACCESS_DENIED_ERROR,
  ER.PROCACCESS_DENIED_ERROR,
]);
const READ_ONLY = new Set([ER.OPTION_PREVENTS_STATEMENT, ER.READ_ONLY_MODE]);

export function connectFailure({ code = '', errno = 0, message }: DriverError, address: Address): Error {
  const place = placeOf(address);
  if (ACCESS_DENIED.has(errno)) {
    const cause = address.password ? 'the user name or the password is wrong' : 'no password was given';
    return new LoginError(`The server at ${place} denied access to the user ${address.user}: ${cause}.`);
  }
  if (errno === ER.SECURE_TRANSPORT_REQUIRED)
    return new Error(`The server at ${place} requires TLS. Add ?ssl-mode=VERIFY_IDENTITY to the URL.`);
  // To hide which users exist, a server answers for an unknown one as if it had some plugin, loaded or not.
  if (/^Plugin '\w+' is not loaded/.test(message))
    return new LoginError(`The server at ${place} has no user ${address.user}, or not that user's plugin. ${message}.`);
  if (code === 'HANDSHAKE_NO_SSL_SUPPORT') return new TlsError(`Cannot connect to ${place}: it does not offer TLS.`);
  if (code === 'HANDSHAKE_SSL_ERROR') return new TlsError(`Cannot connect to ${place} with TLS: ${message}`);
  // The driver does not keep this error's code.
  if (message.includes('allowPublicKeyRetrieval'))
    return new LoginError(
      `The server at ${place} did not accept the password of ${address.user}. It is wrong, or the server wants it encrypted: use TLS, or add ?get-server-public-key to the URL.`,
    );
  return new Error(`Cannot connect to ${place}: ${UNREACHABLE[code] ?? (message || code)}`);
}

function lacksPrivilege(code: number): boolean {
  return LACKS_PRIVILEGE.has(code);
}

/** The error is about the account or the server, and says nothing of the statement that met it. */
export function isDenial(code: number): boolean {
  return lacksPrivilege(code) || READ_ONLY.has(code) || code === ER.BINLOG_CREATE_ROUTINE_NEED_SUPER;
}

/** @param action To fit in "... to ACTION". */
export function statementFailure(action: string, { code, message }: { code: number; message: string }): Error {
  const answer = `ERROR ${code}: ${message}`;
  if (READ_ONLY.has(code)) return new Error(`The server is read-only, and refused to ${action}. ${answer}`);
  if (code === ER.BINLOG_CREATE_ROUTINE_NEED_SUPER)
    return new Error(
      `The server refused to ${action}. With its binary log on, a trigger or function needs SUPER, or log_bin_trust_function_creators = ON.`,
    );
  if (lacksPrivilege(code)) return new PrivilegeError(`The user lacks a privilege to ${action}. ${answer}`);
  return new Error(`The server failed to ${action}. ${answer}`);
}
