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
import { SearchQueue } from './search-queue.js';
import { readSettings, type Settings } from './settings.js';

/** Editors spell one file's URI in several ways. */
const canonical = (uri: string): string => URI.parse(uri).toString();

/** The open documents, and all that makes an analysis out of date. */
export class Workspace implements Surroundings {
  settings: Settings = readSettings({}).settings;
  readonly sources: FileSources;
  readonly searches: SearchQueue;
  readonly logs: Logs;
  private readonly documents = new TextDocuments(TextDocument);
  private readonly opened = new Map<string, OpenDocument>();
  /** Languages that are synchronized only because the user asked for some of their documents. */
  private readonly onRequestOnly = new Set<string>();
  private readonly adopted = new Set<string>();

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

  async adopt(uri: string, languageId: string): Promise<void> {
    this.adopted.add(uri);
    const document = this.documents.get(uri);
    if (document) this.changed(document);
    else if (!this.onRequestOnly.has(languageId)) {
      this.onRequestOnly.add(languageId);
      await this.editor.synchronize(languageId);
    }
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

  private changed(document: TextDocument): void {
    if (document.languageId === LOG_LANGUAGE) {
      this.editor.sendStatus({ uri: document.uri });
      return;
    }
    if (this.onRequestOnly.has(document.languageId) && !this.adopted.has(document.uri)) return;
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
