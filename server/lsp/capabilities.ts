import {
  CodeActionKind,
  type Registration,
  type ServerCapabilities,
  TextDocumentSyncKind,
} from 'vscode-languageserver';
import { CAVEAT_COMMAND, SEARCH_COMMAND } from '../protocol/index.js';

const codeActionKinds = [CodeActionKind.QuickFix, CodeActionKind.RefactorRewrite];

export const CAPABILITIES: ServerCapabilities = {
  textDocumentSync: TextDocumentSyncKind.Incremental,
  inlayHintProvider: true,
  hoverProvider: true,
  codeActionProvider: true,
  codeLensProvider: {},
  documentSymbolProvider: true,
  documentHighlightProvider: true,
  foldingRangeProvider: true,
  completionProvider: { triggerCharacters: ['@', '.'] },
  definitionProvider: true,
  executeCommandProvider: { commands: [SEARCH_COMMAND, CAVEAT_COMMAND] },
  workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
};

/** For a language that is not SQL. Its outline, folding and completion stay its own. */
export function registrationsFor(language: string): Registration[] {
  const methods = {
    didChange: { syncKind: TextDocumentSyncKind.Incremental },
    didClose: {},
    didOpen: {},
    inlayHint: {},
    hover: {},
    codeAction: { codeActionKinds },
    codeLens: {},
  };
  return Object.entries(methods).map(([name, options]) => ({
    id: `${language}/${name}`,
    method: `textDocument/${name}`,
    registerOptions: { documentSelector: [{ language }], ...options },
  }));
}
