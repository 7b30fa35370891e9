import { createContext, type VNode } from 'preact';
import { useContext } from 'preact/hooks';
import { splitAtLines } from '../../server/protocol/index.js';

/** Undefined on an exported page, which has no editor to go to. */
export const GoToLine = createContext<((line: number) => void) | undefined>(undefined);

interface LineLinkProps {
  line: number;
  text?: string;
  /** Inside a list that has the keyboard's focus, where Enter already goes to the line. */
  unfocusable?: boolean;
}

export function LineLink({ line, text = String(line), unfocusable }: LineLinkProps): VNode {
  const goToLine = useContext(GoToLine);
  if (!goToLine) return <span class="line-link">{text}</span>;
  return (
    <button
      type="button"
      class="link line-link"
      title={`Go to line ${line}`}
      tabIndex={unfocusable ? -1 : undefined}
      onClick={() => goToLine(line)}
    >
      {text}
    </button>
  );
}

/** Plain text, in which each line number is a link. */
export function Prose({ text }: { text: string }): VNode {
  return (
    <>
      {splitAtLines(text).map((piece, index) =>
        piece.line === undefined ? piece.text : <LineLink key={index} line={piece.line} text={piece.text} />,
      )}
    </>
  );
}
