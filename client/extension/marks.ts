/** Tints the lines of statements that wait or lose a deadlock, and marks them in the scroll bar. */
import { OverviewRulerLane, type TextEditor, type TextEditorDecorationType, ThemeColor, window } from 'vscode';
import type { Host } from './host.js';

export function registerMarks({ context, client, onDidAnalyze, statusOf }: Host): void {
  const tints = { wait: tintOf('wait', 'editorWarning'), deadlock: tintOf('deadlock', 'editorError') };
  const paint = (editor: TextEditor): void => {
    const marks = statusOf(editor.document.uri)?.transcript?.marks ?? [];
    for (const [kind, tint] of Object.entries(tints)) {
      const own = marks.filter((mark) => mark.kind === kind);
      editor.setDecorations(
        tint,
        own.map(({ range }) => client.protocol2CodeConverter.asRange(range)),
      );
    }
  };
  context.subscriptions.push(
    ...Object.values(tints),
    window.onDidChangeVisibleTextEditors((editors) => editors.forEach(paint)),
    onDidAnalyze(({ uri }) => {
      window.visibleTextEditors.filter(({ document }) => document.uri.toString() === uri).forEach(paint);
    }),
  );
}

function tintOf(kind: string, severity: string): TextEditorDecorationType {
  return window.createTextEditorDecorationType({
    isWholeLine: true,
    backgroundColor: new ThemeColor(`locklens.${kind}Background`),
    overviewRulerColor: new ThemeColor(`${severity}.foreground`),
    overviewRulerLane: OverviewRulerLane.Left,
  });
}
