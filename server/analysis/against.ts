/** What changes between two servers. */
import type { Finding } from '../advice/finding.js';
import { inFileOrder } from '../advice/findings/index.js';
import { count } from '../advice/wording/words.js';
import { titleOf } from '../dialect/index.js';
import type { Checked } from './check.js';

type Side = [server: string, checked: Checked];

/** These speak of the text, or of yet other versions. */
const NOT_COMPARED = ['assumed', 'other-version'];

/** The findings that only the second has, and as notes those that only the first has. */
export function changesBetween([from, before]: Side, [to, after]: Side): Checked {
  const title = titleOf(to);
  const gained = onlyIn(after, before).map((each): Finding => {
    // A wait is only a note where it is expected, and a new one is not.
    const severity = each.code === 'blocked' ? 'warning' : each.severity;
    return { ...each, severity, message: `New on ${title}: ${each.message}` };
  });
  const lost = onlyIn(before, after).map(
    ({ code, line, span, message }): Finding => ({
      code,
      line,
      span,
      severity: 'info',
      message: `No longer on ${title}: ${message}`,
    }),
  );
  const summary = `From ${titleOf(from)} to ${title}: ${count(gained.length, 'new finding')}, and ${lost.length} gone.`;
  const exhaustive = before.exhaustive && after.exhaustive;
  const findings = inFileOrder([...gained, ...lost]);
  return { ...after, findings, exhaustive, changes: summary };
}

function onlyIn(own: Checked, other: Checked): Finding[] {
  // An error that becomes another error is a change too.
  const keyOf = ({ code, line, message }: Finding): string => `${code} ${line} ${/^Error \d+/.exec(message) ?? ''}`;
  const keys = new Set(other.findings.map(keyOf));
  return own.findings.filter((each) => !keys.has(keyOf(each)) && !NOT_COMPARED.includes(each.code));
}
