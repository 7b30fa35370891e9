import type { Connection } from 'vscode-languageserver';
import { version } from '../../package.json';
import { TRUST_NOTIFICATION } from '../protocol/index.js';
import { CAPABILITIES } from './capabilities.js';
import { Editor } from './editor.js';
import { answerRefusals } from './lifecycle.js';
import type { Platform } from './platform.js';
import { answerCommands, answerRequests } from './requests.js';
import { answerTimelineRequests } from './timeline-requests.js';
import { Workspace } from './workspace.js';

export function startServer(connection: Connection, platform: Platform): void {
  connection.onInitialize((params) => {
    const editor = new Editor(connection, params, platform.manual);
    const workspace = new Workspace(connection, editor, platform);
    answerRequests(connection, editor, workspace);
    answerCommands(connection, editor, workspace);
    answerTimelineRequests(connection, editor, workspace);
    followChanges(connection, editor, workspace);
    const stopNetworkRequests = platform.answerNetworkRequests?.(connection, workspace);
    connection.onShutdown(async () => {
      workspace.dispose();
      await stopNetworkRequests?.();
    });
    return { capabilities: CAPABILITIES, serverInfo: { name: 'LockLens', version } };
  });
  answerRefusals(connection);
  connection.listen();
}

function followChanges(connection: Connection, editor: Editor, workspace: Workspace): void {
  const { sources } = workspace;
  const askSettings = async (): Promise<void> => {
    const section = await editor.askSettings();
    if (section !== undefined) workspace.configure(section);
  };
  connection.onInitialized(() => {
    workspace.configure(editor.options.settings);
    if (editor.options.settings === undefined) void askSettings();
    editor.followSettings();
    editor.followFolders((added, removed) => {
      const gone = new Set(removed.map(String));
      sources.folders = [...sources.folders.filter((folder) => !gone.has(String(folder))), ...added];
      workspace.invalidateAll();
    });
  });
  connection.onDidChangeConfiguration(({ settings }) => {
    if (settings?.locklens === undefined) void askSettings();
    else workspace.configure(settings.locklens);
  });
  connection.onDidChangeWatchedFiles(({ changes }) => {
    for (const { uri } of changes) workspace.fileChanged(uri);
  });
  connection.onNotification(TRUST_NOTIFICATION, () => {
    sources.trusted = true;
    workspace.invalidateAll();
  });
}
