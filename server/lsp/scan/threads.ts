/** Shares a scan's pairs out among the cores. */
import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { type FoldedLog, finishScan, type Scan, type ScanShare, scanShare } from '../../query-log/index.js';

export interface ShareJob {
  log: FoldedLog;
  share: number;
  of: number;
}

/** A thread has to load the engine and the schema, which fewer kinds do not repay. */
const KINDS_FOR_A_THREAD = 25;
const MOST_THREADS = 8;

export async function scanOnThreads(log: FoldedLog, script: string, tell: (progress: string) => void): Promise<Scan> {
  const wanted = Math.min(availableParallelism(), MOST_THREADS, Math.ceil(log.kinds.length / KINDS_FOR_A_THREAD));
  const of = existsSync(script) ? Math.max(1, wanted) : 1;
  const workers = Array.from({ length: of - 1 }, (_, at) => {
    const share: ShareJob = { log, share: at + 1, of };
    return new Worker(script, { workerData: { share } });
  });
  try {
    const others = Promise.all(workers.map(answerOf));
    const own = scanShare(log, { share: 0, of }, ({ done, pairs }) =>
      tell(`Compared ${Math.floor((100 * done) / (pairs || 1))}% of the pairs`),
    );
    const shares = [own, ...(await others)];
    tell('Checking fixes');
    return finishScan(log, shares);
  } finally {
    for (const worker of workers) void worker.terminate();
  }
}

function answerOf(worker: Worker): Promise<ScanShare> {
  return new Promise((resolve, reject) => worker.once('message', resolve).once('error', reject));
}
