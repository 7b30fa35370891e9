import { commands, type Event, Position, Range, Uri, ViewColumn, type WebviewPanel, window } from 'vscode';
import { GO_TO_LINE_COMMAND, SHOW_TIMELINE_COMMAND, type TimelineParams } from '../../server/protocol/index.js';
import { askIfUnanswered } from './document-commands.js';
import type { Host } from './host.js';
import { exportHtml, exportMarkdown } from './timeline-export.js';
import { TimelineSubject } from './timeline-subject.js';
import { type Container, TimelineSurface } from './timeline-surface.js';

const VIEW_ID = 'locklens.timeline';
const TAB_ID = 'locklens.timelineTab';

/**
 * The timeline in the bottom panel and as an editor tab, and its commands.
 * VS Code discards a hidden webview, and the one that replaces it asks for its content anew.
 */
export function registerTimeline(host: Host): void {
  const subject = new TimelineSubject(host);
  let tab: WebviewPanel | undefined;

  function attach(container: Container & { onDidDispose: Event<void> }, place: 'panel' | 'tab'): void {
    const surface = new TimelineSurface(host, subject, container, place);
    const ties = [
      surface,
      subject.onDidChange(() => surface.refresh()),
      subject.onDidMoveCursor((line) => surface.post({ type: 'cursor', line })),
    ];
    container.onDidDispose(() => {
      for (const tie of ties) tie.dispose();
      if (container === tab) tab = undefined;
    });
  }

  function adoptTab(panel: WebviewPanel): void {
    tab = panel;
    attach(panel, 'tab');
  }

  function openTab(): void {
    subject.requestFocus();
    if (tab) tab.reveal();
    else adoptTab(window.createWebviewPanel(TAB_ID, 'LockLens Timeline', ViewColumn.Beside));
  }

  async function show(params?: Partial<TimelineParams>): Promise<void> {
    // A menu passes a Uri, which has no `uri` of its own.
    if (typeof params?.uri === 'string') subject.show({ uri: params.uri, witness: params.witness });
    else await askIfUnanswered(host, window.activeTextEditor?.document);
    subject.requestFocus();
    if (tab?.visible) tab.reveal();
    else await commands.executeCommand(`${VIEW_ID}.focus`);
  }

  async function goToLine(uri: string, line: number): Promise<void> {
    const start = new Position(line - 1, 0);
    await window.showTextDocument(Uri.parse(uri), { selection: new Range(start, start) });
  }

  host.context.subscriptions.push(
    window.registerWebviewViewProvider(VIEW_ID, { resolveWebviewView: (view) => attach(view, 'panel') }),
    window.registerWebviewPanelSerializer(TAB_ID, { deserializeWebviewPanel: async (panel) => adoptTab(panel) }),
    commands.registerCommand(SHOW_TIMELINE_COMMAND, show),
    commands.registerCommand(GO_TO_LINE_COMMAND, goToLine),
    commands.registerCommand('locklens.openTimelineTab', openTab),
    commands.registerCommand('locklens.exportHtml', () => exportHtml(host, subject.params)),
    commands.registerCommand('locklens.exportMarkdown', () => exportMarkdown(host, subject.params)),
  );
}
