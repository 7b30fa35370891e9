// programs.mjs SEED COUNT FOLDER   Writes transcripts over schemas with triggers, routines and views, to be recorded.
// They use only what MySQL 5.7 has too.
import { mkdirSync, writeFileSync } from 'node:fs';
import { Dice } from './programs/dice.mjs';
import { writeSchema } from './programs/schema.mjs';
import { writeSessions } from './programs/sessions.mjs';

const [seed, count, folder] = process.argv.slice(2);
if (!folder) throw new Error('usage: programs.mjs SEED COUNT FOLDER');
mkdirSync(folder, { recursive: true });
for (let number = 0; number < Number(count); number++) {
  const dice = new Dice(`${seed}/${number}`);
  const { schema, lines } = writeSchema(dice);
  // A procedure can delete a row and scan past it sooner than purge is sure to act, so purge is held back.
  const text = [...lines, '-- @purge lagging', ...writeSessions(dice, schema), ''].join('\n');
  writeFileSync(`${folder}/programs-${seed}-${String(number).padStart(3, '0')}.sql`, text);
}
