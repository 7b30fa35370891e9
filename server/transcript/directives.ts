export interface Directive {
  name: string;
  /** How its argument is written; empty when it takes none. */
  argument: string;
  description: string;
  example: string;
  /** The usual arguments, where there are few. */
  values?: string[];
}

export const DIRECTIVES: readonly Directive[] = [
  { name: 'session', argument: 'NAME', description: 'What follows runs in this session.', example: 'A' },
  {
    name: 'server',
    argument: 'VERSION',
    description: 'The MySQL version to simulate: a series such as 8.4, or a full version such as 8.0.32.',
    example: '8.4',
  },
  {
    name: 'timeout',
    argument: '',
    description: "A step: this session's waiting statement ends with error 1205.",
    example: '',
  },
  {
    name: 'purge',
    argument: 'MODE',
    description:
      'Delete-marked records go as soon as no read view needs them (prompt), or stay, as on a busy server (lagging).',
    example: 'lagging',
    values: ['prompt', 'lagging'],
  },
  {
    name: 'set',
    argument: 'NAME = VALUE',
    description: 'A server option that bears on locks.',
    example: 'innodb_autoinc_lock_mode = 1',
  },
  { name: 'include', argument: 'FILE', description: 'Take set-up from a schema or a dump.', example: 'schema.sql' },
  {
    name: 'index',
    argument: 'NAME',
    description:
      'The next statement uses this index, as it would on the full-size table. Several are a merge, and scan is none.',
    example: 'PRIMARY',
  },
  {
    name: 'rows',
    argument: 'TABLE = N',
    description: 'The rows given for this table are a sample of N.',
    example: 'orders = 2400000',
  },
  {
    name: 'pages',
    argument: 'TABLE = N',
    description: 'The full table fills N pages of 16 KB.',
    example: 'orders = 18000',
  },
  {
    name: 'cardinality',
    argument: 'TABLE.INDEX = N1, N2',
    description: 'In the full table, this index has N1 distinct values in its first column, and N2 in its first two.',
    example: 'orders.by_customer = 90000',
  },
  {
    name: 'histogram',
    argument: 'TABLE.COLUMN = JSON',
    description:
      "How this column's values are spread in the full table, as information_schema.COLUMN_STATISTICS has it.",
    example: 'orders.paid = {"buckets": [[0, 0.02], [1, 1]]}',
  },
  {
    name: 'param',
    argument: 'NAME = V1, V2',
    description: 'The values that :NAME may have.',
    example: 'id = 1, 2',
  },
  {
    name: 'ignore',
    argument: 'CODE',
    description: 'Drop this finding on the next statement.',
    example: 'blocked',
  },
  {
    name: 'pause',
    argument: 'LOCKS',
    description: 'A race: the next statement stops after this many row locks, and goes on once nothing else can run.',
    example: '1',
  },
  {
    name: 'inferred',
    argument: '',
    description: 'The next statement is a guess at one that ran, so no fix may rewrite it.',
    example: '',
  },
];

export function directiveNamed(name: string): Directive | undefined {
  return DIRECTIVES.find((directive) => directive.name === name);
}

export function usageMessage({ name, argument, example }: Directive): string {
  if (!argument) return `-- @${name} takes no argument.`;
  return `Write this as "-- @${name} ${argument}", for example "-- @${name} ${example}".`;
}

/** The directive that an unknown name is a slip for. Other names belong to other tools, as `@author` does. */
export function intendedDirective(name: string): Directive | undefined {
  return DIRECTIVES.find((directive) => isSlipFor(name, directive.name));
}

/** One letter added, dropped or changed, or two swapped. */
export function isSlipFor(typed: string, word: string): boolean {
  let same = 0;
  while (same < typed.length && typed[same] === word[same]) same++;
  const [left, right] = [typed.slice(same), word.slice(same)];
  const swapped = left[0] === right[1] && left[1] === right[0] && left.slice(2) === right.slice(2);
  return swapped || left.slice(1) === right || left === right.slice(1) || left.slice(1) === right.slice(1);
}
