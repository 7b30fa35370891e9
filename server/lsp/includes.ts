import { URI, Utils } from 'vscode-uri';
import { messageOf } from '../base/faults.js';
import { decodeText } from '../transcript/index.js';
import { type IncludeResult, type IncludeResults, includeOf } from './include-results.js';
import type { Disk } from './platform.js';

type Content = { text: string } | { error: string };

export interface FileSources {
  trusted: boolean;
  folders: URI[];
  /** The text in the editor, saved or not. */
  openText(uri: string): string | undefined;
  disk: Disk | undefined;
  /** Asks the editor for a file that is on no disk of ours. */
  fetch: ((uri: string) => Promise<Uint8Array>) | undefined;
}

const OUTSIDE = 'it is outside the workspace, and the workspace is not trusted.';

/** The files that one document includes. */
export class Includes {
  /** The URIs that the last analysis asked for, whether or not they exist. */
  uris = new Set<string>();
  /** By `includeKey`. */
  private wanted: string[] = [];
  private results: IncludeResults = new Map();
  private readonly cache = new Map<string, { stamp?: string; content?: Content }>();

  constructor(
    private readonly owner: URI,
    private readonly sources: FileSources,
    private readonly onFetched: () => void,
  ) {}

  /** A file is still on its way, so the last analysis is not worth showing. */
  get fetching(): boolean {
    return [...this.uris].some((uri) => this.cache.has(uri) && !this.cache.get(uri)?.content);
  }

  /** Notes what an analysis asked for. Returns whether any of that has not been read. */
  want(keys: string[]): boolean {
    const lacks = keys.some((key) => !this.results.has(key));
    // An analysis stops at the first that it lacks, and may want the others yet.
    this.wanted = [...new Set([...keys, ...(lacks ? this.wanted : [])])];
    if (this.wanted.length < this.results.size) this.read();
    return lacks;
  }

  /** A file that has not changed costs only a look at its stamp. */
  read(): IncludeResults {
    this.uris = new Set();
    this.results = new Map(this.wanted.map((key) => [key, this.resolve(includeOf(key))]));
    for (const uri of this.cache.keys()) if (!this.uris.has(uri)) this.cache.delete(uri);
    return this.results;
  }

  haveChanged(): boolean {
    const textOf = (result: IncludeResult | undefined): unknown =>
      result && ('text' in result ? result.text : result.error);
    return [...this.results].some(([key, result]) => textOf(this.resolve(includeOf(key))) !== textOf(result));
  }

  /** Of a file as the analysis names it. */
  uriOf(file: string): string | undefined {
    return this.base && locate(this.base, file).toString();
  }

  private get base(): URI | undefined {
    return this.owner.scheme === 'untitled' ? this.sources.folders[0] : Utils.dirname(this.owner);
  }

  forget(uri: string): void {
    this.cache.delete(uri);
  }

  private resolve({ path, from }: ReturnType<typeof includeOf>): IncludeResult {
    const { base } = this;
    if (!base) return { error: 'this file has no folder yet, so save it first.' };
    const uri = locate(from === undefined ? base : Utils.dirname(locate(base, from)), path);
    const content = this.contentOf(uri);
    const file = contains(base, uri) ? uri.path.slice(withSlash(base.path).length) : uri.path;
    return 'error' in content ? content : { file, text: content.text };
  }

  private contentOf(uri: URI): Content {
    const { trusted, folders, disk, openText } = this.sources;
    if (!trusted && !folders.some((folder) => contains(folder, uri))) return { error: OUTSIDE };
    this.uris.add(uri.toString());
    try {
      const local = uri.scheme === 'file' ? disk : undefined;
      if (!trusted && local && leavesByLink(uri, folders, local)) return { error: OUTSIDE };
      const text = openText(uri.toString());
      if (text !== undefined) return { text };
      return local ? this.readFromDisk(uri, local) : this.readFromEditor(uri.toString());
    } catch (error) {
      return failure(error);
    }
  }

  private readFromDisk(uri: URI, disk: Disk): Content {
    const stamp = disk.stamp(uri.fsPath);
    const cached = this.cache.get(uri.toString());
    if (cached?.content && cached.stamp === stamp) return cached.content;
    const content = decodeText(disk.read(uri.fsPath));
    this.cache.set(uri.toString(), { stamp, content });
    return content;
  }

  private readFromEditor(uri: string): Content {
    const { fetch } = this.sources;
    if (!fetch) return { error: 'it is not on disk.' };
    if (!this.cache.has(uri)) {
      const entry: { content?: Content } = {};
      this.cache.set(uri, entry);
      void fetch(uri)
        .then((bytes): Content => decodeText(bytes), failure)
        .then((content) => {
          entry.content = content;
          this.onFetched();
        });
    }
    return this.cache.get(uri)?.content ?? { error: 'it is still being read.' };
  }
}

function failure(error: unknown): Content {
  return { error: messageOf(error) };
}

function locate(folder: URI, path: string): URI {
  return Utils.resolvePath(folder, path.replaceAll('\\', '/').replace(/^(?=[a-z]:\/)/i, '/'));
}

function withSlash(path: string): string {
  return path.endsWith('/') ? path : `${path}/`;
}

function contains(folder: URI, file: URI): boolean {
  return file.toString().startsWith(withSlash(folder.toString()));
}

function leavesByLink(file: URI, folders: URI[], disk: Disk): boolean {
  const real = (uri: URI): URI => URI.file(disk.realPath(uri.fsPath));
  const target = real(file);
  return !folders.some((folder) => contains(folder, file) && contains(real(folder), target));
}
