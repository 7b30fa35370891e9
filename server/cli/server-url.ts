// What the commands that reach a server share.
import { type Address, parseAddress } from '../live/address.js';
import { LoginError } from '../live/failures.js';
import { UsageError } from './options.js';

export const URL_HELP = `  --url URL          The server; there is no default. The password may stand in the URL,
                     but is safer in the environment variable LOCKLENS_PASSWORD`;

/** Call it first: other messages repeat the argument that they are about, and this one may hold a password. */
export function refuseStrayUrl(args: string[]): void {
  const isStray = (arg: string, at: number): boolean =>
    /:.*@/s.test(arg) && args[at - 1] !== '--url' && !arg.startsWith('--url=') && !/\.sql$/.test(arg);
  if (args.some(isStray)) throw new UsageError("Put --url before the server's URL.");
}

export function addressOf(url: unknown, form: string): Address {
  if (typeof url !== 'string') throw new UsageError(`Name the server, as in --url ${form}.`);
  return parseAddress(url, process.env.LOCKLENS_PASSWORD);
}

export function withPasswordAdvice<T>(work: Promise<T>, { password }: Address): Promise<T> {
  return work.catch((error: unknown) => {
    if (!(error instanceof LoginError) || password) throw error;
    throw new Error(`${error.message} Put it in LOCKLENS_PASSWORD.`);
  });
}
