// Makes the .vsix in the project's root. vsce first runs `vscode:prepublish`, which builds.
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { createVSIX } from '@vscode/vsce';
import { ROOT } from './bundles.mjs';

const MOST_BYTES = 2_500_000;

const { name, version, repository } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const packagePath = join(ROOT, `${name}-${version}.vsix`);
process.env.LOCKLENS_EMBED_PICTURES = 'true';
await createVSIX({ cwd: ROOT, packagePath, rewriteRelativeLinks: repository !== undefined });

const { size } = statSync(packagePath);
if (size > MOST_BYTES) throw new Error(`The .vsix has ${size} bytes, and may have ${MOST_BYTES}.`);
