/** The entry point in a browser, both of the language server's worker and of the one that searches for it. */
import { BrowserMessageReader, BrowserMessageWriter, createConnection } from 'vscode-languageserver/browser';
import type { InitializationOptions } from '../protocol/index.js';
import type { SearchWorker, WorkerListener } from './platform.js';
import { runSearchJob } from './search-job.js';
import { startServer } from './server.js';

const SEARCHER = 'LockLens search';

function startWorker(listener: WorkerListener, { serverScript }: InitializationOptions): SearchWorker {
  // The script may be served from another origin, which `new Worker` refuses and `importScripts` allows.
  const loader = new Blob([`importScripts(${JSON.stringify(serverScript)});`], { type: 'text/javascript' });
  const address = URL.createObjectURL(loader);
  const worker = new Worker(address, { name: SEARCHER });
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
if (self.name === SEARCHER) port.onmessage = ({ data }) => port.postMessage(runSearchJob(data));
else startServer(createConnection(new BrowserMessageReader(port), new BrowserMessageWriter(port)), { startWorker });
