/** The simulated version, shown while a transcript is active, and the command that changes it. */
import { ConfigurationTarget, commands, Position, StatusBarAlignment, WorkspaceEdit, window, workspace } from 'vscode';
import { DEADLOCKING_VERSIONS_REQUEST, VERSIONS_REQUEST } from '../../server/protocol/index.js';
import type { Host } from './host.js';

const COMMAND = 'locklens.chooseServer';

const titleOf = (name: string): string =>
  /^(mariadb|1\d\.)/i.test(name) ? `MariaDB ${name.replace(/^mariadb-/i, '')}` : `MySQL ${name}`;

export function registerStatusBar(host: Host): void {
  const item = window.createStatusBarItem('server', StatusBarAlignment.Right, 100);
  item.name = 'LockLens: Simulated Version';
  item.command = COMMAND;
  const update = (): void => {
    const uri = window.activeTextEditor?.document.uri;
    const transcript = uri && host.statusOf(uri)?.transcript;
    void commands.executeCommand('setContext', 'locklens.isTranscript', transcript !== undefined);
    if (!transcript) return void item.hide();
    item.text = `$(lock) ${titleOf(transcript.server)}`;
    item.tooltip = `LockLens simulates ${titleOf(transcript.server)} here. Click to choose another version.`;
    item.show();
  };
  host.context.subscriptions.push(
    item,
    host.onDidAnalyze(update),
    window.onDidChangeActiveTextEditor(update),
    commands.registerCommand(COMMAND, () => chooseServer(host)),
  );
}

/** A document's own `-- @server` wins over the setting, so the choice goes to whichever is in force. */
async function chooseServer({ client, statusOf }: Host): Promise<void> {
  const uri = window.activeTextEditor?.document.uri;
  const transcript = uri && statusOf(uri)?.transcript;
  const versions = await client.sendRequest<string[]>(VERSIONS_REQUEST);
  const deadlocking = transcript
    ? await client.sendRequest<string[]>(DEADLOCKING_VERSIONS_REQUEST, { uri: uri.toString() })
    : [];
  const chosen = await window.showQuickPick(
    versions.map((name) => ({
      name,
      label: titleOf(name),
      description: [name === transcript?.server && 'current', deadlocking.includes(name) && 'deadlocks as written']
        .filter(Boolean)
        .join(', '),
    })),
    {
      placeHolder:
        transcript?.serverRange || transcript?.isPasted
          ? "Choose the version for this file's -- @server line"
          : 'Choose the version for files with no -- @server line',
    },
  );
  if (!chosen) return;
  const directive = uri && statusOf(uri)?.transcript?.serverRange;
  if (uri && transcript?.isPasted) {
    const edit = new WorkspaceEdit();
    edit.insert(uri, new Position(0, 0), `-- @server ${chosen.name}\n`);
    await workspace.applyEdit(edit);
    return;
  }
  if (uri && directive) {
    const edit = new WorkspaceEdit();
    edit.replace(uri, client.protocol2CodeConverter.asRange(directive), chosen.name);
    await workspace.applyEdit(edit);
    return;
  }
  const settings = workspace.getConfiguration('locklens');
  const inWorkspace = settings.inspect('server')?.workspaceValue !== undefined;
  await settings.update(
    'server',
    chosen.name,
    inWorkspace ? ConfigurationTarget.Workspace : ConfigurationTarget.Global,
  );
}
