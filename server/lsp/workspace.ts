import { type Connection, TextDocuments } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { URI } from 'vscode-uri';
import type { AnalyzedDocument } from '../features/analyzed.js';
import { diagnostics, faultDiagnostic } from '../features/diagnostics.js';
import { transcriptStatus } from '../features/status.js';
import { type DocumentStatus, LOG_LANGUAGE } from '../protocol/index.js';
import type { Editor } from './editor.js';
import type { FileSources } from './includes.js';
import { Logs } from './logs.js';
import { OpenDocument, type Surroundings } from './open-document.js';
import type { Platform } from './platform.js';
import { fetchedFiles, Project } from './project.js';
import { SearchQueue } from './search-queue.js';
import { readSettings, type Settings } from './settings.js';

/** Editors spell one file's URI in several ways. */
const canonical = (uri: string): string => URI.parse(uri).toString();

/** In milliseconds. An editor sends a language's documents just after it agrees to. */
const LONGEST_ARRIVAL = 2000;

/** The open documents, and all that makes an analysis out of date. */
export class Workspace implements Surroundings {
  settings: Settings = readSettings({}).settings;
  readonly sources: FileSources;
  readonly searches: SearchQueue;
  readonly logs: Logs;
  readonly project: Project;
  private readonly documents = new TextDocuments(TextDocument);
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
    this.searches = new SearchQueue((listener) => platform.startWorker(listener, editor.options));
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

  analyzed(uri: string): AnalyzedDocument | undefined {
    return this.open(uri)?.current().analyzed;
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
    if (!asLog) await this.open(uri)?.ask();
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

  report(open: OpenDocument): void {
    const { uri, version } = open.document;
    const { analyzed, fault } = open.current();
    const found = analyzed ? diagnostics(analyzed, this.editor.client) : [];
    const status: DocumentStatus = { uri, transcript: analyzed && transcriptStatus(analyzed) };
    this.editor.publish({ uri, version, diagnostics: fault ? [faultDiagnostic('analyze', fault)] : found });
    this.editor.sendStatus(status);
    if (analyzed?.search.state === 'done' || analyzed?.search.state === 'failed') this.editor.refreshCodeLenses();
    this.watchIncludes();
  }

  refresh(): void {
    this.editor.refreshHints();
    this.editor.refreshCodeLenses();
  }

  dispose(): void {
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
    this.editor.watch(new Set([...this.opened.values()].flatMap(({ includes }) => [...includes.uris])));
  }
}
