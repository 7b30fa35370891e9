import { commands, Uri, type Webview } from 'vscode';
import {
  CHOOSE_SCHEMA_COMMAND,
  type Change,
  FRAME_REQUEST,
  type Frame,
  type HostMessage,
  OPEN_MANUAL_COMMAND,
  REPRODUCE_COMMAND,
  TIMELINE_REQUEST,
  type TimelineCommand,
  type TimelineContent,
  type TimelineParams,
  type TimelinePosition,
  type ViewMessage,
} from '../../server/protocol/index.js';
import { applyChange } from './fixes.js';
import type { Host } from './host.js';
import { fileName, type TimelineSubject } from './timeline-subject.js';

const COMMANDS: Record<TimelineCommand, string> = {
  openExample: 'locklens.openExample',
  newTranscript: 'locklens.newTranscript',
  reproduce: REPRODUCE_COMMAND,
  chooseSchema: CHOOSE_SCHEMA_COMMAND,
};

const NO_DOCUMENT = 'Open a .sql file in which sessions take turns, and its locks, waits and deadlocks are drawn here.';

/** What a view in the panel and an editor tab have in common. */
export interface Container {
  readonly webview: Webview;
  readonly visible: boolean;
}

/** Feeds one webview. Nothing is asked of the server while it is hidden. */
export class TimelineSurface {
  private latestRefresh = 0;
  private disposed = false;

  constructor(
    private readonly host: Host,
    private readonly subject: TimelineSubject,
    private readonly container: Container,
    place: 'panel' | 'tab',
  ) {
    const { webview } = container;
    const dist = Uri.joinPath(host.context.extensionUri, 'dist');
    webview.options = { enableScripts: true, localResourceRoots: [dist] };
    webview.onDidReceiveMessage((message: ViewMessage) => this.receive(message));
    webview.html = pageOf(webview, dist, place);
  }

  async refresh(): Promise<void> {
    if (!this.container.visible) return;
    const refresh = ++this.latestRefresh;
    const { params } = this.subject;
    const content = await this.contentOf(params);
    if (refresh !== this.latestRefresh) return;
    const title = params ? fileName(params.uri) : '';
    this.post({ type: 'content', uri: params?.uri, title, content, cursorLine: this.subject.cursorLine });
  }

  post(message: HostMessage): void {
    if (!this.disposed && this.container.visible) void this.container.webview.postMessage(message);
  }

  /** Drops the answers that are still on their way. */
  dispose(): void {
    this.disposed = true;
  }

  private async contentOf(params: TimelineParams | undefined): Promise<TimelineContent> {
    if (!params) return { kind: 'empty', message: NO_DOCUMENT };
    try {
      return await this.host.client.sendRequest<TimelineContent>(TIMELINE_REQUEST, params);
    } catch (error) {
      return {
        kind: 'empty',
        message: `The timeline could not be drawn: ${error instanceof Error ? error.message : error}`,
      };
    }
  }

  private async sendFrame(id: number, position: TimelinePosition): Promise<void> {
    const { params } = this.subject;
    const frame =
      params && (await this.host.client.sendRequest<Frame | null>(FRAME_REQUEST, { ...params, ...position }));
    this.post({ type: 'frame', id, frame: frame ?? null });
  }

  /** The editor gets the focus, so that Undo takes the change back. */
  private async apply(change: Change): Promise<void> {
    const uri = this.subject.params?.uri;
    if (uri === undefined || !(await applyChange(uri, change))) return;
    this.subject.chooseWitness(undefined);
    await this.subject.reveal(change.hunks[0]?.line ?? 1, true);
  }

  private async receive(message: ViewMessage): Promise<void> {
    switch (message.type) {
      case 'ready':
        if (this.subject.takeFocusRequest()) this.post({ type: 'focus' });
        await this.subject.restore(message);
        return this.refresh();
      case 'witness':
        return this.subject.chooseWitness(message.witness);
      case 'frame':
        return this.sendFrame(message.id, message.position);
      case 'reveal':
        return this.subject.reveal(message.line, message.focus);
      case 'apply':
        return this.apply(message.change);
      case 'manual':
        return commands.executeCommand(OPEN_MANUAL_COMMAND, message.section);
      case 'command': {
        const isOnLog = message.command === 'reproduce' || message.command === 'chooseSchema';
        const args = isOnLog ? [this.subject.params?.uri, message.shape] : [];
        await commands.executeCommand(COMMANDS[message.command], ...args);
      }
    }
  }
}

function pageOf(webview: Webview, dist: Uri, place: string): string {
  const nonce = crypto.randomUUID();
  const address = (file: string): string => webview.asWebviewUri(Uri.joinPath(dist, file)).toString();
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ${webview.cspSource}; script-src 'nonce-${nonce}'">
<title>LockLens timeline</title>
<link rel="stylesheet" href="${address('timeline.css')}">
</head>
<body class="${place}"><script nonce="${nonce}" src="${address('timeline.js')}"></script></body>
</html>`;
}
