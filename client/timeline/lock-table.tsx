import type { VNode } from 'preact';
import type { LockTableRow } from '../../server/protocol/index.js';
import { SessionName } from './sessions.js';
import { LockButton, type PartProps, WhyCard } from './why.js';

const HEADINGS = ['Change', 'Session', 'Table', 'Index', 'Mode', 'Status', 'Data', 'Reason'];
const CHANGES = { came: '+ new', granted: '✓ granted', went: '− gone', 'came-and-went': '± came, went' };

export function LockTable(part: PartProps): VNode {
  const { table } = part.frame;
  return (
    <section class="lock-table" aria-label="data_locks">
      <h3>
        As <b>performance_schema.data_locks</b> lists them
      </h3>
      {table.length === 0 ? (
        <p class="muted">No locks are held.</p>
      ) : (
        <table>
          <thead>
            <tr>
              {HEADINGS.map((heading) => (
                <th key={heading} scope="col">
                  {heading}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {table.map((row, index) => (
              <Row key={index} row={row} {...part} place={`${part.place}-${index}`} />
            ))}
          </tbody>
        </table>
      )}
      {table.some((row) => !row.listed) && (
        <p class="muted">* An implicit or metadata lock. It is real, but the server leaves it out of this table.</p>
      )}
    </section>
  );
}

function Row({ row, ...part }: PartProps & { row: LockTableRow }): VNode {
  const { frame, asking, place } = part;
  return (
    <>
      <tr class={row.change}>
        <td class="change">{row.change && CHANGES[row.change]}</td>
        <td>
          <SessionName names={frame.sessions} session={frame.locks[row.lock]?.session ?? 0} />
        </td>
        <td class="value">{row.table}</td>
        <td class="value">{row.index}</td>
        <td class="value">
          {row.mode.split(/(?<=,)/).flatMap((word) => [word, <wbr key={word} />])}
          {!row.listed && '*'}
        </td>
        <td class={row.status === 'WAITING' ? 'value tone-waiting' : 'value'}>{row.status}</td>
        <td class="value data">{row.data}</td>
        <td>
          <LockButton lock={row.lock} text="why?" {...part} />
        </td>
      </tr>
      {asking.asked?.place === place && (
        <tr>
          <td colSpan={HEADINGS.length}>
            <WhyCard {...part} />
          </td>
        </tr>
      )}
    </>
  );
}
