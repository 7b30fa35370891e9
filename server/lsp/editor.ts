import {
  type ClientCapabilities,
  type Connection,
  DidChangeConfigurationNotification,
  DidChangeWatchedFilesNotification,
  type Disposable,
  type InitializeParams,
  MessageType,
  type PublishDiagnosticsParams,
  RegistrationRequest,
  ShowMessageNotification,
} from 'vscode-languageserver';
import { URI, Utils } from 'vscode-uri';
import { type Client, describeClient } from '../features/client.js';
import {
  type DocumentStatus,
  type FileContent,
  type InitializationOptions,
  LIST_FOLDER_REQUEST,
  READ_FILE_REQUEST,
  STATUS_NOTIFICATION,
} from '../protocol/index.js';
import { registrationsFor } from './capabilities.js';

/** In milliseconds. */
const SECOND_REFRESH_DELAY = 1500;

/** All that the server says unasked. Nothing is sent that the client did not say it understands. */
export class Editor {
  readonly options: InitializationOptions;
  readonly client: Client;
  readonly initialFolders: URI[];
  private readonly capabilities: ClientCapabilities;
  private readonly watchers = new Map<string, Promise<Disposable | undefined>>();
  private secondRefresh: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly connection: Connection,
    { capabilities, initializationOptions, workspaceFolders, rootUri }: InitializeParams,
    manual?: string,
  ) {
    this.capabilities = capabilities;
    this.options = initializationOptions ?? {};
    this.client = describeClient(capabilities, this.options.extension === true, manual);
    const folders = workspaceFolders?.map(({ uri }) => uri) ?? (rootUri ? [rootUri] : []);
    this.initialFolders = folders.map((uri) => URI.parse(uri));
  }

  publish(params: PublishDiagnosticsParams): void {
    this.send(this.connection.sendDiagnostics(params));
  }

  sendStatus(status: DocumentStatus): void {
    if (this.client.extension) this.send(this.connection.sendNotification(STATUS_NOTIFICATION, status));
  }

  inform(message: string): void {
    this.send(this.connection.sendNotification(ShowMessageNotification.type, { type: MessageType.Info, message }));
  }

  warn(message: string): void {
    this.send(this.connection.sendNotification(ShowMessageNotification.type, { type: MessageType.Warning, message }));
  }

  refreshHints(): void {
    if (this.capabilities.workspace?.inlayHint?.refreshSupport)
      this.send(this.connection.languages.inlayHint.refresh());
  }

  refreshCodeLenses(): void {
    if (!this.capabilities.workspace?.codeLens?.refreshSupport) return;
    const ask = async (): Promise<unknown> => this.connection.sendRequest('workspace/codeLens/refresh');
    this.send(ask());
    // VS Code drops a refresh if the editor loses the focus just after it, as it does when the timeline opens.
    clearTimeout(this.secondRefresh);
    this.secondRefresh = setTimeout(() => this.send(ask()), SECOND_REFRESH_DELAY);
  }

  /** Undefined when the client cannot be asked, or has no such section. */
  async askSettings(): Promise<unknown> {
    if (!this.capabilities.workspace?.configuration) return undefined;
    return (await this.connection.workspace.getConfiguration('locklens').catch(() => undefined)) ?? undefined;
  }

  followSettings(): void {
    if (this.capabilities.workspace?.didChangeConfiguration?.dynamicRegistration) {
      this.send(this.connection.client.register(DidChangeConfigurationNotification.type, { section: 'locklens' }));
    }
  }

  followFolders(changed: (added: URI[], removed: URI[]) => void): void {
    if (!this.capabilities.workspace?.workspaceFolders) return;
    const parse = (folders: { uri: string }[]): URI[] => folders.map(({ uri }) => URI.parse(uri));
    this.connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) =>
      changed(parse(added), parse(removed)),
    );
  }

  /** Has the client send the documents of one more language, and ask for features on them. */
  async synchronize(language: string): Promise<void> {
    await this.connection.sendRequest(RegistrationRequest.type, { registrations: registrationsFor(language) });
  }

  /** Follows changes on disk to just these files. */
  watch(files: Set<string>): void {
    const watching = this.capabilities.workspace?.didChangeWatchedFiles;
    if (!watching?.dynamicRegistration) return;
    for (const [file, watcher] of this.watchers) {
      if (files.has(file)) continue;
      this.watchers.delete(file);
      this.send(watcher.then((registration) => registration?.dispose()));
    }
    for (const file of files) {
      if (this.watchers.has(file)) continue;
      const uri = URI.parse(file);
      const pattern = Utils.basename(uri).replace(/[[\]{}*]/g, '?');
      const baseUri = Utils.dirname(uri).toString();
      const watchers = [{ globPattern: watching.relativePatternSupport ? { baseUri, pattern } : `**/${pattern}` }];
      const registration = this.connection.client.register(DidChangeWatchedFilesNotification.type, { watchers });
      this.watchers.set(
        file,
        registration.catch(() => undefined),
      );
    }
  }

  listFolder(uri: string): Promise<{ name: string; isFolder: boolean }[]> {
    return this.connection.sendRequest(LIST_FOLDER_REQUEST, { uri });
  }

  async readFile(uri: string): Promise<Uint8Array> {
    const answer: FileContent = await this.connection.sendRequest(READ_FILE_REQUEST, {
      uri,
    });
    if ('error' in answer) throw new Error(answer.error);
    return Uint8Array.from(atob(answer.base64), (character) => character.charCodeAt(0));
  }

  /** A client that refuses a message, or has gone, must not bring the server down. */
  private send(sending: Promise<unknown>): void {
    sending.catch(() => undefined);
  }
}
