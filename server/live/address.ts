export interface Address {
  host: string;
  port: number;
  user: string;
  password: string;
  /** After the slash. */
  database?: string;
  /** A Unix socket to use in place of the host and port. */
  socket?: string;
  /** `preferred`: if the server offers it. `verified` also checks the certificate and its host name. */
  tls?: 'preferred' | 'encrypted' | 'verified';
  /** Without TLS, the password may be encrypted with whatever key the server sends. */
  takesServerKey?: boolean;
  /** A file of certificate authorities. */
  authorities?: string;
}

const FORM = 'mysql://USER@HOST:PORT';
/** The password runs to the last @, so one with a / or a # in it is never taken for a host. */
const URL_PARTS =
  /^mysql:\/\/([^:]+?)(?::(.*))?@(\[[\da-f:.]+\]|[\w.-]+)(?::(\d{1,5}))?(?:\/([^?@]*))?(?:\?([^@]*))?$/is;
const TLS_MODES = new Map<string, Address['tls']>([
  ['DISABLED', undefined],
  ['PREFERRED', 'preferred'],
  ['REQUIRED', 'encrypted'],
  ['VERIFY_IDENTITY', 'verified'],
]);

/**
 * No error repeats the URL, which may hold a password.
 * @param password For a URL that has none.
 */
export function parseAddress(url: string, password = ''): Address {
  const [, user, written, host, port = '3306', database, query] = URL_PARTS.exec(url.trim()) ?? [];
  if (!user || !host || Number(port) < 1 || Number(port) > 65535)
    throw new Error(`The server's URL must have the form ${FORM}.`);
  return {
    host: host.replace(/^\[|\]$/g, ''),
    port: Number(port),
    user: decoded(user),
    password: written === undefined ? password : decoded(written),
    database: database ? decoded(database) : undefined,
    ...readParameters(new URLSearchParams(query)),
  };
}

function readParameters(parameters: URLSearchParams): Partial<Address> {
  const given = Object.fromEntries(parameters);
  const { socket, 'ssl-ca': authorities, 'ssl-mode': written, 'get-server-public-key': key, ...others } = given;
  if (Object.keys(others).length > 0)
    throw new Error(
      "The server's URL may have only the parameters ssl-mode, ssl-ca, socket and get-server-public-key.",
    );
  const mode = written?.toUpperCase() ?? (authorities ? 'VERIFY_IDENTITY' : socket ? 'DISABLED' : 'PREFERRED');
  if (!TLS_MODES.has(mode)) throw new Error(`ssl-mode must be one of ${[...TLS_MODES.keys()].join(', ')}.`);
  const takesServerKey = key !== undefined && !/^(0|false|off)$/i.test(key);
  return { socket, tls: TLS_MODES.get(mode), authorities, takesServerKey };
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
