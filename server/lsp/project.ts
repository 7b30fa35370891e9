/** The workspace's schema files and migrations, for documents that use tables and do not define them. */
import { URI, Utils } from 'vscode-uri';
import type { SchemaSource } from '../protocol/index.js';
import { findSchemaFiles, type ProjectFiles } from '../supply/index.js';

/** In milliseconds. Nothing watches a whole workspace, so an analysis after this long looks again. */
const FRESH_FOR = 5000;

export class Project {
  private readonly known = new Map<string, { at: number; schemas: Promise<SchemaSource[]> }>();

  constructor(
    private readonly folders: () => URI[],
    private readonly filesOf: (root: URI) => ProjectFiles | undefined,
  ) {}

  /** The same array for as long as the files are the same. */
  schemasFor(uri: string): Promise<SchemaSource[]> {
    const document = URI.parse(uri);
    const holds = ({ path }: URI): boolean => document.path.startsWith(`${path.replace(/\/$/, '')}/`);
    const root = this.folders().find(holds) ?? this.folders()[0];
    const files = root && this.filesOf(root);
    if (!files) return Promise.resolve(NONE);
    const before = this.known.get(root.toString());
    if (before && Date.now() - before.at < FRESH_FOR) return before.schemas;
    const schemas = Promise.all([findSchemaFiles(files), before?.schemas]).then(([now, old]) =>
      old && JSON.stringify(old) === JSON.stringify(now) ? old : now,
    );
    this.known.set(root.toString(), { at: Date.now(), schemas });
    return schemas;
  }
}

const NONE: SchemaSource[] = [];

interface Fetcher {
  listFolder(uri: string): ReturnType<ProjectFiles['list']>;
  readFile(uri: string): Promise<Uint8Array>;
}

/** A workspace that only the editor can read, as in a browser. */
export function fetchedFiles(root: URI, editor: Fetcher): ProjectFiles {
  const at = (path: string): string => Utils.joinPath(root, path).toString();
  return {
    list: (folder) => editor.listFolder(at(folder)).catch(() => []),
    async read(file, mostBytes): Promise<string> {
      const bytes = await editor.readFile(at(file)).catch(() => new Uint8Array());
      return bytes.length > mostBytes ? '' : new TextDecoder().decode(bytes);
    },
  };
}
