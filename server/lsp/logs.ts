import type { CancellationToken, Connection } from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { isDeadlockLog } from '../advice/findings/file-kind.js';
import { MAX_PASTE_LENGTH } from '../deadlock-log/schema/index.js';
import { LogDocument, reproduceShape } from '../features/log/index.js';
import {
  findDeadlockLog,
  LOG_LANGUAGE,
  LOG_REQUEST,
  REPRODUCE_REQUEST,
  type ReproduceResult,
  type SchemaSource,
} from '../protocol/log.js';
import { readTranscript } from '../transcript/index.js';

interface Documents {
  document(uri: string): TextDocument | undefined;
  /** What the editor has drawn of this document is out of date. */
  changed(uri: string): void;
}

const NOT_A_LOG = 'This document is not open as a deadlock log.';

/** The open deadlock logs, each read when it is first asked about after an edit. */
export class Logs {
  private readonly sources = new WeakMap<TextDocument, SchemaSource[]>();
  private readonly read = new WeakMap<TextDocument, { version: number; log: LogDocument | undefined }>();

  constructor(
    connection: Connection,
    private readonly documents: Documents,
  ) {
    connection.onRequest(LOG_REQUEST, ({ uri, sources }: { uri: string; sources?: SchemaSource[] }) => {
      if (sources) this.offer(uri, sources);
      return this.of(uri)?.status ?? { deadlocks: 0, shapes: [], missingTables: [] };
    });
    connection.onRequest<ReproduceResult, never>(
      REPRODUCE_REQUEST,
      async ({ uri, shape }: { uri: string; shape: number }, token: CancellationToken): Promise<ReproduceResult> => {
        const log = this.of(uri);
        return log ? reproduceShape(log, shape, () => token.isCancellationRequested) : { reason: NOT_A_LOG };
      },
    );
  }

  /** Undefined for a document that holds no log, or quotes one in a story of its own. */
  of(uri: string): LogDocument | undefined {
    const document = this.documents.document(uri);
    if (!document) return undefined;
    const known = this.read.get(document);
    if (known?.version === document.version) return known.log;
    const isLog = document.languageId === LOG_LANGUAGE || holdsOnlyALog(document.getText());
    const log = isLog ? new LogDocument(document, this.sources.get(document)) : undefined;
    this.read.set(document, { version: document.version, log });
    if (log) this.investigate(uri, log);
    return log;
  }

  private investigate(uri: string, log: LogDocument): void {
    const { document } = log;
    const { version } = document;
    const isCurrent = (): boolean =>
      this.documents.document(uri) === document && document.version === version && this.read.get(document)?.log === log;
    void log.investigate(isCurrent, () => this.documents.changed(uri));
  }

  /** The latest come first, so that the user's choice wins over what was found unasked. */
  private offer(uri: string, sources: SchemaSource[]): void {
    const document = this.documents.document(uri);
    if (!document) return;
    const earlier = this.sources.get(document) ?? [];
    this.sources.set(document, [
      ...sources,
      ...earlier.filter((old) => !sources.some(({ text }) => text === old.text)),
    ]);
    this.read.delete(document);
    this.documents.changed(uri);
  }
}

function holdsOnlyALog(text: string): boolean {
  if (!findDeadlockLog(text)) return false;
  return text.length > MAX_PASTE_LENGTH || isDeadlockLog({ text, transcript: readTranscript(text) });
}
