/** The findings of the last scan. A click on one opens its transcript, with the timeline. */
import { existsSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import {
  type Command,
  commands,
  EventEmitter,
  Range,
  type TextDocument,
  ThemeColor,
  ThemeIcon,
  TreeItem,
  TreeItemCollapsibleState,
  Uri,
  window,
  workspace,
} from 'vscode';
import {
  type ScannedTransaction,
  type ScanReport,
  type ScanReportFinding,
  SHOW_TIMELINE_COMMAND,
  type SourcePlace,
} from '../../server/protocol/index.js';
import type { Host } from './host.js';

const VIEW_ID = 'locklens.scan';
const OPEN_COMMAND = 'locklens.openScanTranscript';

type Node = TreeItem & { children?: Node[] };

export class ScanTree {
  private roots: Node[] = [];
  private log = '';
  private project: string | undefined;
  private readonly changed = new EventEmitter<void>();
  /** A second click goes back to the tab of the first. */
  private readonly opened = new Map<string, TextDocument>();
  private readonly view = window.createTreeView<Node>(VIEW_ID, {
    treeDataProvider: {
      onDidChangeTreeData: this.changed.event,
      getTreeItem: (node) => node,
      getChildren: (node) => (node ? node.children : this.roots),
    },
  });

  constructor({ context }: Host) {
    context.subscriptions.push(
      this.view,
      this.changed,
      commands.registerCommand(OPEN_COMMAND, (text: string) => this.open(text)),
    );
  }

  async show(report: ScanReport, project: string | undefined): Promise<void> {
    const { findings, lockOrder, covered, notCovered, exhaustive } = report;
    [this.log, this.project] = [report.file, project];
    const cycles = findings.filter(({ runs }) => runs);
    const unlikely = cycles.filter(({ severity }) => severity === 'info');
    const breakers = lockOrder.breakers.map(({ name, line, takes, before }) =>
      node(`${takes} before ${before}`, 'arrow-swap', { description: name, command: this.goTo(line) }),
    );
    const gaps = findings.filter(({ runs, severity }) => !runs && severity !== 'info').map(({ message }) => message);
    const remarks = [covered, ...notCovered, ...findings.filter(({ runs }) => !runs).map(({ message }) => message)];
    this.roots = [
      ...cycles.filter((cycle) => !unlikely.includes(cycle)).map((cycle) => this.cycleNode(cycle)),
      ...(unlikely.length > 0
        ? [
            node(`Less likely (${unlikely.length})`, 'info', {
              children: unlikely.map((cycle) => this.cycleNode(cycle)),
            }),
          ]
        : []),
      ...(lockOrder.tables.length > 1
        ? [node('Lock order', 'list-ordered', { description: lockOrder.tables.join(' → '), children: breakers })]
        : []),
      node('What was compared', exhaustive ? 'checklist' : 'question', { children: remarks.map((text) => node(text)) }),
    ];
    const verdict = cycles.length > 0 ? [] : ['No deadlock was found.'];
    this.view.description = basename(report.file);
    this.view.message = [...verdict, ...(exhaustive ? [] : ['Not everything could be compared.']), ...gaps].join(' ');
    this.changed.fire();
    await commands.executeCommand('setContext', 'locklens.hasScan', true);
    await commands.executeCommand(`${VIEW_ID}.focus`);
  }

  private cycleNode({
    severity,
    message,
    transactions = [],
    indexes = [],
    fixes = [],
    witness,
    transcript,
  }: ScanReportFinding): Node {
    const open = (text: string | undefined): Command => ({ title: 'Open', command: OPEN_COMMAND, arguments: [text] });
    const fixNodes = fixes.map(({ title, caveat, text }) =>
      node(title, 'lightbulb', { tooltip: caveat ?? title, command: open(text) }),
    );
    const tables = [...new Set(indexes.map((index) => index.replace(/\.[^.]*$/, '')))];
    return node(tables.join(' ↔ '), undefined, {
      iconPath:
        severity === 'info'
          ? new ThemeIcon('info')
          : new ThemeIcon('warning', new ThemeColor('list.warningForeground')),
      description: [...new Set(transactions.map(({ name }) => name))].join(' ↔ '),
      tooltip: message,
      command: open(witness ?? transcript),
      children: [...transactions.map((each, at) => this.transactionNode(each, at)), ...fixNodes],
    });
  }

  private transactionNode({ name, line, source }: ScannedTransaction, at: number): Node {
    const description = source ? `${basename(source.file)}:${source.line ?? 1}` : `line ${line}`;
    return node(`${'ABCD'.charAt(at)}: ${name}`, 'go-to-file', { description, command: this.goTo(line, source) });
  }

  /** The application's own line, if its file is here. */
  private goTo(logLine: number, source?: SourcePlace): Command {
    const own = source && this.project && resolve(this.project, source.file);
    const [file, line] = own && existsSync(own) ? [own, source.line ?? 1] : [this.log, logLine];
    return {
      title: 'Open',
      command: 'vscode.open',
      arguments: [Uri.file(file), { selection: new Range(line - 1, 0, line - 1, 0) }],
    };
  }

  private async open(content: string): Promise<void> {
    const known = this.opened.get(content);
    const document = known && !known.isClosed ? known : await workspace.openTextDocument({ language: 'sql', content });
    this.opened.set(content, document);
    await window.showTextDocument(document);
    await commands.executeCommand(SHOW_TIMELINE_COMMAND, { uri: document.uri.toString() });
  }
}

function node(label: string, icon?: string, rest: Partial<Node> = {}): Node {
  const state = rest.children?.length ? TreeItemCollapsibleState.Collapsed : TreeItemCollapsibleState.None;
  return Object.assign(new TreeItem(label, state), icon ? { iconPath: new ThemeIcon(icon) } : {}, rest);
}
