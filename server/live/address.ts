export interface Address {
  host: string;
  port: number;
  user: string;
  password: string;
  /** A Unix socket to use in place of the host and port. */
  socket?: string;
  /** `verified` also checks the certificate and its host name. */
  tls?: 'encrypted' | 'verified';
  /** A file of certificate authorities. */
  authorities?: string;
}

const FORM = 'mysql://USER@HOST:PORT';
/** The password runs to the last @, so one with a / or a # in it is never taken for a host. */
const URL_PARTS = /^mysql:\/\/([^:]+?)(?::(.*))?@(\[[\da-f:.]+\]|[\w.-]+)(?::(\d{1,5}))?(?:\/[^?@]*)?(?:\?([^@]*))?$/is;
const TLS_MODES = new Map<string, Address['tls']>([
  ['DISABLED', undefined],
  ['REQUIRED', 'encrypted'],
  ['VERIFY_IDENTITY', 'verified'],
]);

/**
 * A database in the URL is not used. No error repeats the URL, which may hold a password.
 * @param password For a URL that has none.
 */
export function parseAddress(url: string, password = ''): Address {
  const [, user, written, host, port = '3306', query] = URL_PARTS.exec(url.trim()) ?? [];
  if (!user || !host || Number(port) < 1 || Number(port) > 65535)
    throw new Error(`The server's URL must have the form ${FORM}.`);
  return {
    host: host.replace(/^\[|\]$/g, ''),
    port: Number(port),
    user: decoded(user),
    password: written === undefined ? password : decoded(written),
    ...readParameters(new URLSearchParams(query)),
  };
}

function readParameters(parameters: URLSearchParams): Pick<Address, 'socket' | 'tls' | 'authorities'> {
  const { socket, 'ssl-ca': authorities, 'ssl-mode': written, ...others } = Object.fromEntries(parameters);
  if (Object.keys(others).length > 0)
    throw new Error("The server's URL may have only the parameters ssl-mode, ssl-ca and socket.");
  const mode = written?.toUpperCase() ?? (authorities ? 'VERIFY_IDENTITY' : 'DISABLED');
  if (!TLS_MODES.has(mode)) throw new Error(`ssl-mode must be one of ${[...TLS_MODES.keys()].join(', ')}.`);
  return { socket, tls: TLS_MODES.get(mode), authorities };
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

export function placeOf({ host, port, socket }: Address): string {
  return socket ?? `${host.includes(':') ? `[${host}]` : host}:${port}`;
}
