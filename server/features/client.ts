import type { ClientCapabilities } from 'vscode-languageserver';

/** What the editor at the other end can do. Each feature falls back on something plainer. */
export interface Client {
  /** It is the LockLens extension, with its commands and its timeline. */
  extension: boolean;
  markdown: boolean;
  relatedInformation: boolean;
  snippets: boolean;
  nestedSymbols: boolean;
  codeActionLiterals: boolean;
  createsFiles: boolean;
  /** The URI of the manual's folder, if the editor can open a finding's section there. */
  manual?: string;
}

export function describeClient(
  { textDocument, workspace }: ClientCapabilities,
  extension: boolean,
  manual?: string,
): Client {
  return {
    extension,
    markdown: textDocument?.hover?.contentFormat?.includes('markdown') ?? false,
    relatedInformation: textDocument?.publishDiagnostics?.relatedInformation ?? false,
    snippets: textDocument?.completion?.completionItem?.snippetSupport ?? false,
    nestedSymbols: textDocument?.documentSymbol?.hierarchicalDocumentSymbolSupport ?? false,
    codeActionLiterals: textDocument?.codeAction?.codeActionLiteralSupport !== undefined,
    createsFiles: workspace?.workspaceEdit?.resourceOperations?.includes('create') ?? false,
    manual: textDocument?.publishDiagnostics?.codeDescriptionSupport ? manual : undefined,
  };
}
