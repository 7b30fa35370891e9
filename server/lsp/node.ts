/** The entry point under Node, both of the language server and of its workers. */
import { parentPort, workerData } from 'node:worker_threads';
import { createConnection } from 'vscode-languageserver/node';
import { runJob } from './jobs.js';
import { lifecycleOptions } from './lifecycle.js';
import { nodePlatform } from './node-platform.js';
import { startServer } from './server.js';

// The connection follows `--stdio` or `--node-ipc` in the process's arguments.
if (parentPort && (workerData?.scan || workerData?.share)) {
  const port = parentPort;
  void import('./scan/worker.js').then(({ workOnScan }) => workOnScan(workerData, port, __filename));
} else if (parentPort) parentPort.on('message', (job) => parentPort?.postMessage(runJob(job)));
else startServer(createConnection(lifecycleOptions()), nodePlatform(__filename));
