import type { CancellationToken, Connection } from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { LogDocument, reproduceShape } from '../features/log/index.js';
import {
  LOG_LANGUAGE,
  LOG_REQUEST,
  REPRODUCE_REQUEST,
  type ReproduceResult,
  type SchemaSource,
} from '../protocol/log.js';

interface Documents {
  document(uri: string): TextDocument | undefined;
  /** What the editor has drawn of this document is out of date. */
  changed(uri: string): void;
}

const NOT_A_LOG = 'This document is not open as a deadlock log.';

/** The open deadlock logs, each read when it is first asked about after an edit. */
export class Logs {
  private readonly sources = new WeakMap<TextDocument, SchemaSource[]>();
  private readonly read = new WeakMap<TextDocument, { version: number; log: LogDocument }>();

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

  /** Undefined for a document of another language. */
  of(uri: string): LogDocument | undefined {
    const document = this.documents.document(uri);
    if (document?.languageId !== LOG_LANGUAGE) return undefined;
    const known = this.read.get(document);
    if (known?.version === document.version) return known.log;
    const log = new LogDocument(document, this.sources.get(document));
    this.read.set(document, { version: document.version, log });
    return log;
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
