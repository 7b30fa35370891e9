import { type Connection, TextDocumentContentChangeEvent, TextDocuments } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { URI } from 'vscode-uri';
import type { Client } from '../features/client.js';
import { faultDiagnostic } from '../features/diagnostics.js';
import { LOG_LANGUAGE } from '../protocol/index.js';
import type { Editor } from './editor.js';
import type { FileSources } from './includes.js';
import { Logs } from './logs.js';
import { OpenDocument, type Surroundings } from './open-document.js';
import type { Platform, StartWorker, Verifiable } from './platform.js';
import { fetchedFiles, Project } from './project.js';
import type { News, ToVerify } from './questions.js';
import { SearchQueue } from './search-queue.js';
import { readSettings, type Settings } from './settings.js';

/** Editors spell one file's URI in several ways. */
const canonical = (uri: string): string => URI.parse(uri).toString();

/** In milliseconds. An editor sends a language's documents just after it agrees to. */
const LONGEST_ARRIVAL = 2000;
/** Not every editor watches files, and few watch any outside the workspace. */
const INCLUDES_INTERVAL = 1000;

/** The open documents, and all that makes an analysis out of date. */
export class Workspace implements Surroundings, Verifiable {
  settings: Settings = readSettings({}).settings;
  readonly sources: FileSources;
  readonly searches: SearchQueue;
  readonly logs: Logs;
  readonly project: Project;
  readonly client: Client;
  readonly startWorker: StartWorker;
  readonly timeAtHome: number;
  private readonly lastEdits = new WeakMap<TextDocument, TextDocumentContentChangeEvent | undefined>();
  private readonly documents = new TextDocuments({
    create: TextDocument.create,
    update: (document: TextDocument, changes, version): TextDocument => {
      this.lastEdits.set(document, changes.at(-1));
      return TextDocument.update(document, changes, version);
    },
  });
  private includesTimer: ReturnType<typeof setInterval> | undefined;
  private readonly opened = new Map<string, OpenDocument>();
  /** Languages that are synchronized only because the user asked for some of their documents. */
  private readonly onRequestOnly = new Set<string>();
  private readonly adopted = new Set<string>();
  /** Resolves when an adopted document has come from the editor. */
  private readonly arrivals = new Map<string, () => void>();

  constructor(
    connection: Connection,
    private readonly editor: Editor,
    platform: Platform,
  ) {
    this.client = editor.client;
    this.startWorker = (listener) => platform.startWorker(listener, editor.options);
    this.timeAtHome = platform.timeAtHome ?? Number.POSITIVE_INFINITY;
    this.searches = new SearchQueue(this.startWorker);
    this.logs = new Logs(connection, {
      document: (uri) => this.documents.get(uri),
      changed: (uri) => {
        this.refresh();
        editor.sendStatus({ uri });
      },
    });
    this.sources = {
      trusted: editor.options.trusted ?? true,
      folders: editor.initialFolders,
      openText: (uri) => this.opened.get(uri)?.document.getText(),
      disk: platform.disk,
      fetch: editor.client.extension ? (uri) => editor.readFile(uri) : undefined,
    };
    this.project = new Project(
      () => this.sources.folders,
      (root) =>
        (root.scheme === 'file' ? platform.projectAt?.(root.fsPath) : undefined) ??
        (editor.client.extension ? fetchedFiles(root, editor) : undefined),
    );
    this.documents.onDidChangeContent(({ document }) => this.changed(document));
    this.documents.onDidClose(({ document }) => this.closed(document));
    this.documents.listen(connection);
  }

  open(uri: string): OpenDocument | undefined {
    return this.opened.get(canonical(uri));
  }

  get isTrusted(): boolean {
    return this.sources.trusted;
  }

  async toVerify(uri: string): Promise<ToVerify | null> {
    return (await this.open(uri)?.answer('toVerify', null)) ?? null;
  }

  typingAt(document: TextDocument): number | undefined {
    const edit = this.lastEdits.get(document);
    if (!edit || !TextDocumentContentChangeEvent.isIncremental(edit)) return undefined;
    // A paste of several lines is not typing.
    return edit.text.includes('\n') && edit.text.trim() !== ''
      ? undefined
      : document.offsetAt(edit.range.start) + edit.text.length;
  }

  async adopt(uri: string, languageId: string, asLog: boolean): Promise<void> {
    if (!asLog) this.adopted.add(uri);
    const document = this.documents.get(uri);
    if (document) this.changed(document);
    else if (!this.onRequestOnly.has(languageId)) {
      this.onRequestOnly.add(languageId);
      await this.editor.synchronize(languageId);
    }
    if (!this.documents.get(uri)) await this.arrivalOf(uri);
    if (!asLog) this.open(uri)?.ask();
    this.refresh();
  }

  configure(section: unknown): void {
    const { settings, complaints } = readSettings(section);
    for (const complaint of complaints) this.editor.warn(complaint);
    if (JSON.stringify(settings) === JSON.stringify(this.settings)) return;
    this.settings = settings;
    this.invalidateAll();
  }

  invalidateAll(): void {
    for (const open of this.opened.values()) open.invalidate();
    this.refresh();
  }

  fileChanged(uri: string): void {
    const file = canonical(uri);
    const dependents = [...this.opened.values()].filter(({ includes }) => includes.uris.has(file));
    for (const dependent of dependents) {
      dependent.includes.forget(file);
      dependent.invalidate();
    }
    if (dependents.length > 0) this.refresh();
  }

  report({ uri, version }: TextDocument, news: News | undefined, fault: string | undefined): void {
    const diagnostics = fault ? [faultDiagnostic('analyze', fault)] : (news?.diagnostics ?? []);
    this.editor.publish({ uri, version, diagnostics });
    this.editor.sendStatus({ uri, transcript: news?.status });
    if (news?.search === 'done' || news?.search === 'failed') this.editor.refreshCodeLenses();
    this.watchIncludes();
  }

  refresh(): void {
    this.editor.refreshHints();
    this.editor.refreshCodeLenses();
  }

  dispose(): void {
    clearInterval(this.includesTimer);
    this.searches.dispose();
    for (const open of this.opened.values()) open.dispose();
  }

  private arrivalOf(uri: string): Promise<void> {
    return new Promise<void>((resolve) => {
      this.arrivals.set(uri, resolve);
      setTimeout(resolve, LONGEST_ARRIVAL);
    }).finally(() => this.arrivals.delete(uri));
  }

  private changed(document: TextDocument): void {
    this.arrivals.get(document.uri)?.();
    const isUnasked = this.onRequestOnly.has(document.languageId) && !this.adopted.has(document.uri);
    if (document.languageId === LOG_LANGUAGE || isUnasked) {
      if (!isUnasked || this.logs.of(document.uri)) this.editor.sendStatus({ uri: document.uri });
      return;
    }
    let open = this.open(document.uri);
    if (open?.document !== document) {
      open?.dispose();
      open = new OpenDocument(document, this);
      this.opened.set(canonical(document.uri), open);
    }
    open.invalidate();
    this.fileChanged(document.uri);
  }

  private closed({ uri }: TextDocument): void {
    this.adopted.delete(uri);
    const open = this.open(uri);
    if (!open) return;
    open.dispose();
    this.opened.delete(canonical(uri));
    this.editor.publish({ uri, diagnostics: [] });
    this.fileChanged(uri);
    this.watchIncludes();
  }

  private watchIncludes(): void {
    const files = new Set([...this.opened.values()].flatMap(({ includes }) => [...includes.uris]));
    this.editor.watch(files);
    if (files.size > 0) this.includesTimer ??= setInterval(() => this.checkIncludes(), INCLUDES_INTERVAL);
    else {
      clearInterval(this.includesTimer);
      this.includesTimer = undefined;
    }
  }

  private checkIncludes(): void {
    for (const open of this.opened.values()) if (open.includes.haveChanged()) open.outdate();
  }
}
