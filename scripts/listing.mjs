import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './bundles.mjs';

const RELATIVE_LINK = /(!?)\[([^\][]*)\]\((?![a-z]+:|#)([^)]+)\)/g;

/**
 * The extension's page. With a repository in package.json, vsce points relative links there. Without
 * one they would lead nowhere, so links become text, and pictures are embedded or, where vsce forbids that, left out.
 */
export function listing({ embedPictures }) {
  const page = readFileSync(join(ROOT, 'media/listing.md'), 'utf8');
  if (JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).repository) return page;
  return page.replace(RELATIVE_LINK, (_, isPicture, title, path) => {
    if (!isPicture) return title;
    return embedPictures ? `![${title}](data:image/png;base64,${readFileSync(join(ROOT, path), 'base64')})` : '';
  });
}
