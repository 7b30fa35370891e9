import { useLayoutEffect } from 'preact/hooks';
import { KEY_MOVES, type Move } from './navigation.js';

/** The arrow keys step wherever the focus is, and before anything has it. Only a list of choices keeps them. */
export function useKeys(move: (how: Move) => void): void {
  useLayoutEffect(() => {
    function onKeyDown(event: KeyboardEvent): void {
      const how = KEY_MOVES[event.key];
      const isChoosing = event.target instanceof HTMLSelectElement;
      if (!how || isChoosing || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      move(how);
    }
    window.addEventListener('keydown', onKeyDown);
    return () => window.removeEventListener('keydown', onKeyDown);
  });
}
