/** Finds a project's schema files and migrations. The shells give it their file systems. */
import type { SchemaSource } from '../../protocol/index.js';

/** Paths are relative to the project's root and parted by `/`. What cannot be read is empty. */
export interface ProjectFiles {
  list(folder: string): Promise<{ name: string; isFolder: boolean }[]>;
  read(file: string, mostBytes: number): Promise<string>;
}

const MOST_FOLDERS = 2000;
const MOST_FILES = 1500;
/** A larger file is a dump with its rows. */
const MOST_BYTES = 4 * 1024 * 1024;
const MOST_CHARACTERS = 16 * 1024 * 1024;
const NOT_OWN = /^(?:\.|node_modules$|vendor$|venv$|target$|dist$|build$|__pycache__$|site-packages$)/;
const CANDIDATE = /\.(?:sql|ddl)$|(?:^|\/)schema\.rb$|(?:migrations?|alembic)\/.*\.(?:php|[cm]?[jt]s|py|go|java)$/i;
/** Migrations that undo others. */
const UNDOES = /[./_-](?:down|rollback|undo)\.sql$|(?:^|\/)U[\d._]+__/i;
const DEFINES =
  /\b(?:create|alter|drop|rename)\s+(?:\w+\s+)?(?:table|index)\b|create_table|Schema::|\bop\.\w+\(|migrations\.\w+\(/i;

/** In the order in which migrations run: by path, with numbers by their value. */
export async function findSchemaFiles(files: ProjectFiles): Promise<SchemaSource[]> {
  const folders = [''];
  const paths: string[] = [];
  for (let at = 0; at < Math.min(folders.length, MOST_FOLDERS); at++) {
    const folder = folders[at] as string;
    for (const { name, isFolder } of await files.list(folder)) {
      const path = folder + name;
      if (isFolder && !NOT_OWN.test(name)) folders.push(`${path}/`);
      else if (!isFolder && CANDIDATE.test(path) && !UNDOES.test(path)) paths.push(path);
    }
  }
  const sources: SchemaSource[] = [];
  let size = 0;
  for (const name of paths.slice(0, MOST_FILES).sort(new Intl.Collator('en', { numeric: true }).compare)) {
    const text = size < MOST_CHARACTERS ? await files.read(name, MOST_BYTES) : '';
    if (!DEFINES.test(text)) continue;
    sources.push({ name, text });
    size += text.length;
  }
  return sources;
}
