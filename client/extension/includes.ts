/** What the server needs from the editor to follow `-- @include` and to find schemas: virtual files, and whether the workspace is trusted. */
import { FileType, Uri, workspace } from 'vscode';
import {
  type FileContent,
  LIST_FOLDER_REQUEST,
  READ_FILE_REQUEST,
  TRUST_NOTIFICATION,
} from '../../server/protocol/index.js';
import type { Host } from './host.js';

export function registerIncludes({ context, client }: Host): void {
  context.subscriptions.push(
    client.onRequest<FileContent, never>(READ_FILE_REQUEST, ({ uri }: { uri: string }) => readFile(uri)),
    client.onRequest(LIST_FOLDER_REQUEST, async ({ uri }: { uri: string }) => {
      const entries = await workspace.fs.readDirectory(Uri.parse(uri));
      const own = entries.filter(([, type]) => type === FileType.File || type === FileType.Directory);
      return own.map(([name, type]) => ({ name, isFolder: type === FileType.Directory }));
    }),
    workspace.onDidGrantWorkspaceTrust(() => client.sendNotification(TRUST_NOTIFICATION)),
  );
}

/** The bytes are sent as they are, because the server works out their encoding. */
async function readFile(uri: string): Promise<FileContent> {
  try {
    const bytes = await workspace.fs.readFile(Uri.parse(uri));
    const pieces: string[] = [];
    for (let at = 0; at < bytes.length; at += 8192) pieces.push(String.fromCharCode(...bytes.subarray(at, at + 8192)));
    return { base64: btoa(pieces.join('')) };
  } catch (error) {
    const { code, message } = error as { code?: string; message: string };
    return { error: code === 'FileNotFound' ? 'there is no such file.' : message };
  }
}
