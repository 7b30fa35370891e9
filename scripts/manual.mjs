// The pages of the manual that ship in the extension.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const FOR_CONTRIBUTORS = ['architecture.md'];

/** In the order of the README's table, each with its heading and, from that table, what it is about. */
export function manualPages(root) {
  const readme = readFileSync(join(root, 'README.md'), 'utf8');
  const placeOf = (file) => readme.lastIndexOf(`](docs/${file})`) >>> 0;
  return readdirSync(join(root, 'docs'))
    .filter((file) => file.endsWith('.md') && !FOR_CONTRIBUTORS.includes(file))
    .sort((a, b) => placeOf(a) - placeOf(b))
    .map((file) => ({
      file,
      label: /^# (.*)/m.exec(readFileSync(join(root, 'docs', file), 'utf8'))[1],
      detail: /^[^|\n]*\| *([^|\n]*?) *\|/.exec(readme.slice(placeOf(file)))?.[1].replaceAll('`', ''),
    }));
}
