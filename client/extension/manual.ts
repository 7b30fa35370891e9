/** The manual, which ships in the package and opens in the editor's own Markdown preview. */
import { commands, extensions, type QuickPickItem, Uri, window } from 'vscode';
import { OPEN_MANUAL_COMMAND } from '../../server/protocol/index.js';
import type { Host } from './host.js';

/** Set by the build, because a web extension cannot list its own files. */
declare const MANUAL_PAGES: (QuickPickItem & { file: string })[];

export function registerManual({ context }: Host): void {
  const folder = Uri.joinPath(context.extensionUri, 'docs');
  context.subscriptions.push(
    commands.registerCommand(OPEN_MANUAL_COMMAND, (section?: unknown) => openManual(folder, section)),
  );
}

/** `section` is such as `findings.md#deadlock`. Without one, the user chooses a page. */
async function openManual(folder: Uri, section: unknown): Promise<void> {
  const [file, fragment] = typeof section === 'string' ? section.split('#') : [];
  const page =
    MANUAL_PAGES.find((each) => each.file === file) ??
    (await window.showQuickPick(MANUAL_PAGES, { placeHolder: 'Open a page of the manual', matchOnDetail: true }));
  if (!page) return;
  const uri = Uri.joinPath(folder, page.file).with({ fragment });
  const canPreview = extensions.getExtension('vscode.markdown-language-features') !== undefined;
  await commands.executeCommand(canPreview ? 'markdown.showPreviewToSide' : 'vscode.open', uri);
}
