import { env, Uri, window, workspace } from 'vscode';
import {
  type PageAssets,
  REPORT_REQUEST,
  type ReportFormat,
  type TimelineParams,
} from '../../server/protocol/index.js';
import type { Host } from './host.js';
import { fileName } from './timeline-subject.js';

/** Markdown is for pasting, so it opens as a new document and goes to the clipboard on request. */
export async function exportMarkdown(host: Host, params: TimelineParams | undefined): Promise<void> {
  const content = await reportOf(host, params, { format: 'markdown' });
  if (content === undefined) return;
  await window.showTextDocument(await workspace.openTextDocument({ language: 'markdown', content }));
  const copy = await window.showInformationMessage('The timeline is ready to paste into an issue.', 'Copy');
  if (copy) await env.clipboard.writeText(content);
}

export async function exportHtml(host: Host, params: TimelineParams | undefined): Promise<void> {
  const page = await reportOf(host, params, { format: 'html', assets: await assetsOf(host) });
  if (page === undefined || !params) return;
  const target = await window.showSaveDialog({ defaultUri: besideSource(params.uri), filters: { HTML: ['html'] } });
  if (!target) return;
  await workspace.fs.writeFile(target, new TextEncoder().encode(page));
  // A notification reads links in its text, so the file's name stays out of it.
  const actions = target.scheme === 'file' && !env.remoteName ? ['Open in Browser'] : [];
  if (await window.showInformationMessage('The timeline was saved.', ...actions)) await env.openExternal(target);
}

async function reportOf(
  host: Host,
  params: TimelineParams | undefined,
  format: ReportFormat,
): Promise<string | undefined> {
  const request = params && { ...params, ...format, title: fileName(params.uri) };
  const report = request && (await host.client.sendRequest<string | null>(REPORT_REQUEST, request));
  if (!report) void window.showWarningMessage('There is no timeline to export. Open a transcript first.');
  return report ?? undefined;
}

async function assetsOf({ context }: Host): Promise<PageAssets> {
  const read = async (file: string): Promise<string> =>
    new TextDecoder().decode(await workspace.fs.readFile(Uri.joinPath(context.extensionUri, 'dist', file)));
  return { script: await read('timeline.js'), style: await read('timeline.css') };
}

function besideSource(uri: string): Uri | undefined {
  const source = Uri.parse(uri);
  const folder = source.scheme === 'untitled' ? workspace.workspaceFolders?.[0]?.uri : Uri.joinPath(source, '..');
  return folder && Uri.joinPath(folder, `${fileName(uri).replace(/\.\w+$/, '')}.timeline.html`);
}
