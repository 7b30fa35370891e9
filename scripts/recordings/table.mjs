import { readSet, SERVERS, setNames } from './store.mjs';

/** @param differences The names of the transcripts that differ, by set and then by version. */
export function accuracyTable(differences) {
  const rows = setNames()
    .filter((set) => set !== 'releases')
    .map((set) => {
      const transcripts = readSet(set);
      const cells = SERVERS.map((version) => {
        const recorded = transcripts.filter(({ recordings }) => recordings[version]).length;
        return recorded === 0 ? '' : `${recorded - (differences[set]?.[version]?.length ?? 0)} of ${recorded}`;
      });
      return `| \`${set}\` | ${cells.join(' | ')} |`;
    });
  return [`| Set | ${SERVERS.join(' | ')} |`, `|---|${SERVERS.map(() => '---|').join('')}`, ...rows].join('\n');
}
