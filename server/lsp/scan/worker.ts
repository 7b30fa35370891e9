/** What a thread of the server's script does for a scan: a share of its pairs or, for the editor, all of it. */
import type { MessagePort } from 'node:worker_threads';
import type { ScanJob, ScanMessage } from '../../protocol/index.js';
import { scanShare } from '../../query-log/index.js';
import { scanFile } from './scan-file.js';
import type { ShareJob } from './threads.js';

/** In milliseconds. */
const PROGRESS_INTERVAL = 200;

export async function workOnScan(
  { scan, share }: { scan?: ScanJob; share?: ShareJob },
  port: MessagePort,
  script: string,
): Promise<void> {
  if (share) port.postMessage(scanShare(share.log, share));
  if (!scan) return;
  const post = (message: ScanMessage): void => port.postMessage(message);
  let toldAt = 0;
  const tell = (progress: string): void => {
    if (Date.now() - toldAt < PROGRESS_INTERVAL) return;
    toldAt = Date.now();
    post({ progress });
  };
  await scanFile(scan, script, tell).then(
    (report) => post({ report }),
    (error: Error) => post({ error: error.message }),
  );
}
