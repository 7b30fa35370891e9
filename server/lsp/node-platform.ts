import { readFileSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import { LIMITS, limitMessage } from '../base/limits.js';
import { diskProject } from './disk-project.js';
import { reasonOf } from './file-errors.js';
import { answerLiveRequests } from './live.js';
import { type Disk, type JobWorker, type Platform, TIME_AT_HOME, type WorkerListener } from './platform.js';

/** A worker that outgrows this ends its own thread, and the server goes on. */
const WORKER_MEGABYTES = 2048;

export function nodePlatform(workerScript: string): Platform {
  return {
    disk,
    timeAtHome: TIME_AT_HOME,
    projectAt: diskProject,
    manual: pathToFileURL(join(workerScript, '../../docs')).href,
    startWorker: (listener) => startWorker(workerScript, listener),
    answerNetworkRequests: answerLiveRequests,
  };
}

function startWorker(script: string, listener: WorkerListener): JobWorker {
  const worker = new Worker(script, { resourceLimits: { maxOldGenerationSizeMb: WORKER_MEGABYTES } });
  worker.on('message', listener.answered);
  worker.on('error', (error) => listener.died(error.message));
  worker.on('exit', (code) => listener.died(`its thread ended with status ${code}`));
  return { post: (job) => worker.postMessage(job), terminate: () => void worker.terminate() };
}

const disk: Disk = {
  realPath: (path) => explained(() => realpathSync(path)),
  stamp(path) {
    const stats = explained(() => statSync(path));
    // Reading a pipe or a device might never end.
    if (!stats.isFile()) throw new Error('it is not an ordinary file.');
    if (stats.size > LIMITS.fileSize) throw new Error(limitMessage('fileSize'));
    return `${stats.ino} ${stats.size} ${stats.mtimeMs}`;
  },
  read: (path) => explained(() => readFileSync(path)),
};

function explained<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw new Error(reasonOf(error));
  }
}
