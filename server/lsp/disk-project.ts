import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { ProjectFiles } from '../supply/index.js';
import { decodeText } from '../transcript/index.js';

/** Links are not followed, so nothing outside the project is read. */
export function diskProject(root: string): ProjectFiles {
  return {
    async list(folder): ReturnType<ProjectFiles['list']> {
      try {
        const entries = readdirSync(join(root, folder), { withFileTypes: true });
        return entries
          .filter((entry) => entry.isFile() || entry.isDirectory())
          .map((entry) => ({ name: entry.name, isFolder: entry.isDirectory() }));
      } catch {
        return [];
      }
    },
    async read(file, mostBytes): Promise<string> {
      try {
        const path = join(root, file);
        const decoded = statSync(path).size > mostBytes ? undefined : decodeText(readFileSync(path));
        return decoded && 'text' in decoded ? decoded.text : '';
      } catch {
        return '';
      }
    },
  };
}
