import { expect, it } from 'vitest';
import { number } from '../../server/advice/wording/words.js';
import { DEFAULT_BUDGET } from '../../server/explore/index.js';
import { read, searched } from './helper.js';

const page = read('docs/search.md');
const examples = [...page.matchAll(/```sql\n(.*?)```.*?```text\n(.*?)\n```/gs)].map(([, sql, said]) => [said, sql]);

it('shows what each example on the page is told', () => {
  expect(examples).toHaveLength(page.split('```sql').length - 1);
  for (const [said, sql] of examples) {
    const { analysis, findings, fixes } = searched(sql);
    const messages = [...analysis.findings, ...findings].map(({ message }) => message);
    const told = [...messages, ...fixes.map(({ title }) => title)].join('\n');
    for (const line of said.split('\n')) expect(told).toContain(line);
  }
});

it('states the default budget', () => {
  expect(page).toContain(`| Default budget | ${number(DEFAULT_BUDGET)} steps |`);
});
