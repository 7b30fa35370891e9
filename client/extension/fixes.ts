/** Applying a fix: from the timeline, where its caveat is on screen, or from the light bulb, where it is asked first. */
import { CodeAction, commands, Range, Uri, WorkspaceEdit, window, workspace } from 'vscode';
import type { Middleware } from 'vscode-languageclient';
import { CAVEAT_COMMAND, type Change } from '../../server/protocol/index.js';
import type { Host } from './host.js';

const CONFIRM_COMMAND = 'locklens.confirmFix';
const STALE = 'The file has changed since this fix was made, so it was not applied. Choose it again.';

interface PendingFix {
  title: string;
  caveat: string;
  /** Applies it, unless the document has changed. */
  apply(): Promise<unknown>;
}

export function registerFixes({ context }: Host): void {
  context.subscriptions.push(
    commands.registerCommand(CONFIRM_COMMAND, async ({ title, caveat, apply }: PendingFix) => {
      if (await window.showInformationMessage(title, { modal: true, detail: caveat }, 'Apply')) await apply();
    }),
  );
}

/** The server's action makes its edit and then tells the caveat. Here that order is turned round. */
export const caveatsFirst: Middleware['provideCodeActions'] = async (document, range, context, token, next) => {
  const { version } = document;
  const actions = await next(document, range, context, token);
  for (const action of actions ?? []) {
    if (!(action instanceof CodeAction) || action.command?.command !== CAVEAT_COMMAND) continue;
    const { title, edit = new WorkspaceEdit() } = action;
    const apply = async (): Promise<unknown> =>
      document.version === version ? workspace.applyEdit(edit) : window.showWarningMessage(STALE);
    const fix: PendingFix = { title, caveat: String(action.command.arguments?.[0]), apply };
    action.edit = undefined;
    action.command = { title, command: CONFIRM_COMMAND, arguments: [fix] };
  }
  return actions;
};

/** One edit, which one Undo takes back. False if it was not made. */
export async function applyChange(uri: string, { version, edits }: Change): Promise<boolean> {
  const document = await workspace.openTextDocument(Uri.parse(uri));
  if (document.version !== version) {
    void window.showWarningMessage(STALE);
    return false;
  }
  const edit = new WorkspaceEdit();
  for (const { span, text } of edits) {
    edit.replace(document.uri, new Range(document.positionAt(span.start), document.positionAt(span.end)), text);
  }
  return workspace.applyEdit(edit);
}
