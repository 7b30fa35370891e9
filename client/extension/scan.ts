/** Scan a Query Log. It runs in a thread of its own, so it holds up no document and can be stopped at once. */
import { Worker } from 'node:worker_threads';
import { type CancellationToken, commands, ProgressLocation, type Uri, window, workspace } from 'vscode';
import { NO_SCHEMA, type ScanJob, type ScanMessage } from '../../server/protocol/index.js';
import type { Host } from './host.js';
import { withoutLinks } from './notifications.js';
import { ScanTree } from './scan-tree.js';

type Answer = Exclude<ScanMessage, { progress: string }>;

export function registerScan(host: Host): void {
  const tree = new ScanTree(host);
  const script = host.context.asAbsolutePath('dist/server.js');
  let last: ScanJob | undefined;

  async function scan(job: ScanJob): Promise<void> {
    const answer = await window.withProgress(
      { location: ProgressLocation.Notification, title: 'Scanning the query log', cancellable: true },
      (progress, token) => answerOf(script, job, (message) => progress.report({ message }), token),
    );
    if (!answer) return;
    if ('report' in answer) {
      last = job;
      return tree.show(answer.report, job.project);
    }
    if (answer.error === NO_SCHEMA) return withChosenSchema(job);
    void window.showErrorMessage(withoutLinks(answer.error));
  }

  async function withChosenSchema(job: ScanJob): Promise<void> {
    const files = await window.showOpenDialog({
      title: "A dump of the application's tables",
      openLabel: 'Use as Schema',
      canSelectMany: true,
    });
    if (files) await scan({ ...job, schemas: files.map(({ fsPath }) => fsPath) });
  }

  host.context.subscriptions.push(
    commands.registerCommand('locklens.scanLog', async (clicked?: Uri) => {
      const log =
        clicked ?? activeLog() ?? (await window.showOpenDialog({ title: 'Query log', openLabel: 'Scan' }))?.[0];
      if (!log) return;
      const settings = workspace.getConfiguration('locklens', log);
      const project = (workspace.getWorkspaceFolder(log) ?? workspace.workspaceFolders?.[0])?.uri.fsPath;
      await scan({
        file: log.fsPath,
        schemas: [],
        project,
        server: settings.get('server'),
        isolation: settings.get('isolation'),
      });
    }),
    commands.registerCommand('locklens.scanAgain', () => last && scan(last)),
    commands.registerCommand('locklens.scanWithSchema', () => last && withChosenSchema(last)),
  );
}

function activeLog(): Uri | undefined {
  const document = window.activeTextEditor?.document;
  return document?.uri.scheme === 'file' && /\.log(?:\.\d+)?$/i.test(document.fileName) ? document.uri : undefined;
}

/** Undefined when the user stops it. */
function answerOf(
  script: string,
  scan: ScanJob,
  tell: (progress: string) => void,
  token: CancellationToken,
): Promise<Answer | undefined> {
  const worker = new Worker(script, { workerData: { scan } });
  return new Promise<Answer | undefined>((resolve) => {
    token.onCancellationRequested(() => resolve(undefined));
    worker.on('message', (message: ScanMessage) => ('progress' in message ? tell(message.progress) : resolve(message)));
    worker.on('error', ({ message }) => resolve({ error: `The scan failed: ${message}` }));
  }).finally(() => worker.terminate());
}
