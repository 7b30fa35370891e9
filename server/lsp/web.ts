/** The entry point in a browser, both of the language server's worker and of those that it starts. */
import { BrowserMessageReader, BrowserMessageWriter, createConnection } from 'vscode-languageserver/browser';
import type { InitializationOptions } from '../protocol/index.js';
import { runJob } from './jobs.js';
import { lifecycleOptions } from './lifecycle.js';
import { type JobWorker, TIME_AT_HOME, type WorkerListener } from './platform.js';
import { startServer } from './server.js';

const WORKER = 'LockLens worker';

function startWorker(listener: WorkerListener, { serverScript }: InitializationOptions): JobWorker {
  // The script may be served from another origin, which `new Worker` refuses and `importScripts` allows.
  const loader = new Blob([`importScripts(${JSON.stringify(serverScript)});`], { type: 'text/javascript' });
  const address = URL.createObjectURL(loader);
  const worker = new Worker(address, { name: WORKER });
  worker.onmessage = ({ data }) => listener.answered(data);
  worker.onerror = (event) => {
    event.preventDefault();
    listener.died(event.message ?? 'its worker did not start');
  };
  return {
    post: (job) => worker.postMessage(job),
    terminate: () => {
      worker.terminate();
      URL.revokeObjectURL(address);
    },
  };
}

const port = self as unknown as Worker;
if (self.name === WORKER) port.onmessage = ({ data }) => port.postMessage(runJob(data));
else
  startServer(createConnection(new BrowserMessageReader(port), new BrowserMessageWriter(port), lifecycleOptions()), {
    startWorker,
    timeAtHome: TIME_AT_HOME,
  });
