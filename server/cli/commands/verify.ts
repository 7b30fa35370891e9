import { constants } from 'node:os';
import { placeOf } from '../../live/address.js';
import { conclusion, stepLines } from '../../live/verify/account.js';
import { type Verification, type VerifyOptions, verify } from '../../live/verify/index.js';
import { LeftoverError, removalOf } from '../../live/verify/scratch.js';
import { readTranscript } from '../../transcript/index.js';
import { displayName, forEachInput } from '../files.js';
import { parseOptions } from '../options.js';
import { addressOf, refuseStrayUrl, URL_HELP, withPasswordAdvice } from '../server-url.js';
import { colors, harmlessLine, print, warn, width, wrap } from '../terminal.js';

export const help = `Usage: locklens verify --url mysql://USER@HOST:PORT [OPTION]... FILE...

Runs each transcript on your server, in a scratch database that it drops again,
and shows where the server and the simulation differ. A transcript that could
reach outside that database is refused before anything runs.

Options:
${URL_HELP}
  --server VERSION   Simulate this version, and not the server's own
  --isolation LEVEL  The level at which sessions start, if not the server's own
  --encoding NAME    The files' encoding, such as latin1, when it is not UTF-8
  --json             Print one line of JSON for each file

The user needs ALL ON \`locklens\\_%\`.* and PROCESS, and from MySQL 8.0 on,
SELECT ON performance_schema.* to compare the locks themselves.`;

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const PAINTS = { same: colors.green, different: colors.red, race: colors.yellow, unchecked: colors.dim };

export function run(args: string[]): Promise<number> {
  refuseStrayUrl(args);
  const options = parseOptions(args, { url: { type: 'string' } });
  const address = addressOf(options.flags.url, 'mysql://USER@HOST:PORT');
  const { server, isolation, json, files } = options;
  return forEachInput(
    options,
    async ({ file, text, include }) => {
      const transcript = readTranscript(text, { include });
      const verifying = interruptible((hooks) => verify(transcript, address, { server, isolation, ...hooks }));
      const result = await withPasswordAdvice(verifying, address);
      if (json) print(JSON.stringify({ file, ...result }));
      else printAccount(`${displayName(file)} on ${placeOf(address)}`, result, file !== files[0]);
      return result.verdict === 'differs' ? 1 : 0;
    },
    { steps: [] },
  );
}

/** A signal ends the process only after the scratch database is dropped. A second one ends it at once. */
async function interruptible<T>(work: (hooks: VerifyOptions) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  let scratch: string[] | undefined;
  let status: number | undefined;
  const interrupt = (signal: NodeJS.Signals): void => {
    if (status && scratch) warn(`The scratch database may be left. ${removalOf(scratch)}`);
    if (status || !scratch) process.exit(128 + constants.signals[signal]);
    status = 128 + constants.signals[signal];
    warn('Interrupted. Dropping the scratch database…');
    controller.abort();
  };
  const onScratch = (names: string[]): void => {
    scratch = names;
  };
  for (const signal of SIGNALS) process.on(signal, interrupt);
  const [result] = await Promise.allSettled([work({ signal: controller.signal, onScratch })]);
  for (const signal of SIGNALS) process.off(signal, interrupt);
  if (status) {
    const isLeft = result.status === 'rejected' && result.reason instanceof LeftoverError;
    warn(isLeft ? result.reason.message : 'The scratch database was dropped.');
    process.exit(status);
  }
  if (result.status === 'rejected') throw result.reason;
  return result.value;
}

function printAccount(title: string, result: Verification, follows: boolean): void {
  const steps = stepLines(result, width).map(({ text, tone }) => (tone ? PAINTS[tone] : String)(harmlessLine(text)));
  const notes = result.notes.flatMap((note) => wrap(note, width, '  '));
  const { text, tone = 'same' } = conclusion(result);
  const ending = wrap(text, width).map((line) => PAINTS[tone](line));
  print([...(follows ? [''] : []), colors.bold(harmlessLine(title)), '', ...steps, '', ...notes, ...ending].join('\n'));
}
