import {
  EventEmitter,
  Selection,
  TabInputText,
  type TextDocument,
  type TextEditor,
  TextEditorRevealType,
  type TextEditorSelectionChangeEvent,
  Uri,
  ViewColumn,
  window,
  workspace,
} from 'vscode';
import { SQL_LANGUAGES, type TimelineParams } from '../../server/protocol/index.js';
import type { Host } from './host.js';

export function fileName(uri: string): string {
  return Uri.parse(uri).path.split('/').at(-1) ?? '';
}

/** The document and the order that every timeline shows, and the tie to that document's cursor. */
export class TimelineSubject {
  params: TimelineParams | undefined;
  private readonly changed = new EventEmitter<void>();
  private readonly cursorMoved = new EventEmitter<number>();
  readonly onDidChange = this.changed.event;
  readonly onDidMoveCursor = this.cursorMoved.event;
  /** Lines that the timeline itself sent the cursor to. Their events come late, and must not pull it back. */
  private readonly echoes = new Set<number>();
  private restored = false;
  private focusRequested = false;

  constructor(private readonly host: Host) {
    host.context.subscriptions.push(
      this.changed,
      this.cursorMoved,
      window.onDidChangeActiveTextEditor((editor) => this.follow(editor)),
      window.onDidChangeTextEditorSelection((event) => this.selectionChanged(event)),
      workspace.onDidCloseTextDocument((document) => this.isShown(document) && this.show(undefined)),
      host.onDidAnalyze(({ uri }) =>
        uri === this.params?.uri ? this.changed.fire() : this.follow(window.activeTextEditor),
      ),
    );
    this.follow(window.activeTextEditor);
  }

  /** From 1; undefined when the document is not on screen. */
  get cursorLine(): number | undefined {
    const line = this.editor?.selection.active.line;
    return line === undefined ? undefined : line + 1;
  }

  show(params: TimelineParams | undefined): void {
    this.params = params;
    this.echoes.clear();
    this.changed.fire();
  }

  /** VS Code may focus a view before its page has loaded, and the page then has to take the focus itself. */
  requestFocus(): void {
    this.focusRequested = true;
  }

  takeFocusRequest(): boolean {
    const requested = this.focusRequested;
    this.focusRequested = false;
    return requested;
  }

  chooseWitness(witness: number | undefined): void {
    if (this.params) this.show({ uri: this.params.uri, witness });
  }

  /** After a reload the timeline's own tab may be the active editor, so it says what it was showing. */
  async restore({ uri, witness }: Partial<TimelineParams>): Promise<void> {
    if (this.restored) return;
    this.restored = true;
    if (uri === undefined || !isInTab(uri) || (this.params && this.params.uri !== uri)) return;
    this.params = { uri, witness: this.params?.witness ?? witness };
    await workspace.openTextDocument(Uri.parse(uri));
  }

  /** Without `focus` it only moves the cursor of an editor that is on screen. */
  async reveal(line: number, focus: boolean): Promise<void> {
    if (!this.params) return;
    const viewColumn = this.editor?.viewColumn ?? ViewColumn.Beside;
    const editor = focus ? await window.showTextDocument(Uri.parse(this.params.uri), { viewColumn }) : this.editor;
    if (!editor || line < 1 || line > editor.document.lineCount) return;
    const start = editor.document.lineAt(line - 1).range.start;
    if (editor.selection.active.line !== start.line) {
      this.echoes.add(start.line);
      editor.selection = new Selection(start, start);
    }
    editor.revealRange(editor.selection, TextEditorRevealType.InCenterIfOutsideViewport);
  }

  private get editor(): TextEditor | undefined {
    return [window.activeTextEditor, ...window.visibleTextEditors].find(
      (editor) => editor && this.isShown(editor.document),
    );
  }

  private isShown(document: TextDocument): boolean {
    return document.uri.toString() === this.params?.uri;
  }

  /** Another kind of file, or the output panel, leaves the picture as it is. */
  private follow(editor: TextEditor | undefined): void {
    if (!editor || this.isShown(editor.document)) return;
    const { uri, languageId } = editor.document;
    if (SQL_LANGUAGES.includes(languageId) || this.host.statusOf(uri)) this.show({ uri: uri.toString() });
  }

  private selectionChanged({ textEditor, selections: [selection] }: TextEditorSelectionChangeEvent): void {
    if (!selection || !this.isShown(textEditor.document) || this.echoes.delete(selection.active.line)) return;
    this.echoes.clear();
    this.focusRequested = false;
    this.cursorMoved.fire(selection.active.line + 1);
  }
}

function isInTab(uri: string): boolean {
  const tabs = window.tabGroups.all.flatMap((group) => group.tabs);
  return tabs.some(({ input }) => input instanceof TabInputText && input.uri.toString() === uri);
}
