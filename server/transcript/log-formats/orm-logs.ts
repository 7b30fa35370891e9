/** The logs that ORMs write. Each may have a logger's own prefix before its lines. */
import { type LogFormat, ONLY_CONNECTION, USE_GENERAL_LOG, type Value } from './format.js';
import { bareLiteral, textLiteral, valueIn } from './values.js';

const VERB = String.raw`\s*(?:/\*|\(*(?:select|insert|replace|update|delete|with|call|begin|start|commit|rollback|savepoint|release|set|lock|unlock|create|alter|drop|truncate|show)\b)`;

/** A statement, and the values that stand after it. */
function split(body: string, before: RegExp, wrap = (text: string): string => text): [string, Value | undefined] {
  for (const { index, 0: gap } of body.matchAll(before)) {
    const sql = body.slice(0, index);
    const isInLiteral = sql.replace(/\\.|`[^`]*`/g, '').split("'").length % 2 === 0;
    const values = isInLiteral ? undefined : valueIn(wrap(body.slice(index + gap.length)));
    if (typeof values === 'object') return [sql, values];
  }
  return [body, undefined];
}

function mapped(values: Value | undefined, change: (item: Value) => Value): Value | undefined {
  return typeof values === 'object' ? { ...values, items: values.items.map(change) } : values;
}

/** Tagged logging puts a request's id in brackets, and Ruby's own logger the process after a `#`. */
export const RAILS: LogFormat = {
  name: 'Rails',
  start: new RegExp(String.raw`^(.{0,300}?)(?:\((?:db time )?\d+\.\dms\)  (?=${VERB})|↳ (\S+?):(\d+))`, 'i'),
  reader(drafts) {
    let connection = ONLY_CONNECTION;
    return ([, prefix = '', file, line], body) => {
      const last = drafts.last(connection);
      if (file) {
        if (last) last.source ??= { file, line: Number(line) };
        return;
      }
      connection =
        /\[([\da-f]{8})-[\da-f-]{27}\]/.exec(prefix)?.[1] ?? / #(\d+)\]/.exec(prefix)?.[1] ?? ONLY_CONNECTION;
      const [sql, binds] = split(body, / {2}(?=\[\[)/g);
      const isCached = /\bCACHE /.test(prefix);
      drafts.add(
        connection,
        isCached ? '' : sql,
        mapped(binds, (pair) => (typeof pair === 'object' ? (pair.items[1] ?? 'NULL') : pair)),
      );
    };
  },
  namesConnections: false,
  forValues: 'take the columns out of config.filter_parameters for the test run',
  forBoundaries: 'set config.log_level = :debug',
};

/** On MySQL the statement is logged as it was sent, with its values in. */
export const DJANGO: LogFormat = {
  name: 'Django',
  start: new RegExp(String.raw`^.{0,200}?\(\d+\.\d{3}\)(?: |$)(?=$|(?:\d+ times: )?${VERB})`, 'i'),
  continues: (_, record) => !/; args=(?:None|[([{])/.test(record),
  reader: (drafts) => (_, body) => {
    const end = body.lastIndexOf('; args=');
    const alias = /; alias=(\w+)\s*$/.exec(body)?.[1] ?? 'default';
    drafts.add(alias, body.slice(0, end < 0 ? undefined : end).replace(/^\d+ times: /, ''));
  },
  namesConnections: false,
  forBoundaries: `upgrade to Django 4.2, which logs them, or ${USE_GENERAL_LOG}`,
};

/** An executemany has a list of sets of values. */
export const SQLALCHEMY: LogFormat = {
  name: 'SQLAlchemy',
  start:
    /^.{0,120}?\bsqlalchemy\.engine(?:\.base)?(?:\.Engine)?(?:\.\w+)?(?::\w+\.py:\d+)?\]?[ :-]+(?:(?:INFO|DEBUG)\b[ :-]*)?/,
  reader: (drafts) => (_, body) => {
    const badge =
      /^(?:\[(?:generated|cached|no key|raw sql|dialect|caching|insertmany|unknown)[^\]]*\] )?(?=[({[])/.exec(body);
    const values = badge && !/^\(\s*select/i.test(body) ? valueIn(body.slice(badge[0].length)) : undefined;
    const last = drafts.last(ONLY_CONNECTION);
    if (typeof values === 'object')
      last?.values.push(
        ...(values.text.startsWith('[') && values.items.every((item) => typeof item === 'object')
          ? values.items
          : [values]),
      );
    // With isolation_level="AUTOCOMMIT" it still logs a BEGIN and a COMMIT, and says that they do nothing.
    else if (!badge && !/^\[|^(?:BEGIN|COMMIT|ROLLBACK).*autocommit/.test(body))
      drafts.add(ONLY_CONNECTION, body.replace(/^BEGIN \(implicit\)/, 'BEGIN'));
  },
  namesConnections: false,
  forValues: 'leave out hide_parameters=True',
  forBoundaries: 'create the engine with echo=True',
};

const HIBERNATE_RECORD = [
  String.raw`(?<sql>Hibernate:|hibernate\.SQL\b\]?(?::\d+)?(?: \([^()]*\))?\s*[:-]?| SQL(?::\d+)?\s+[:-])\s*`,
  String.raw`binding parameter (?:\[(?<old>\d+)\] as \[(?<oldType>\w+)\] - |\((?<place>\d+):(?<type>\w+)\) <- )`,
  String.raw`(?<begin>TransactionImpl\b.{0,60}\bbegin$|Transaction begun via JDBC|Creating new transaction with name)`,
  '(?<commit>Transaction committed via JDBC)',
  String.raw`(?<rollback>Transaction rolled-back via JDBC|Initiating transaction rollback|TransactionImpl\b.{0,60}\brolling back$)`,
];

/** Each thread is a connection. "committing" is logged before the flush, and so ends nothing. */
export const HIBERNATE: LogFormat = {
  name: 'Hibernate',
  start: new RegExp(`^(?<prefix>.{0,300}?)(?:${HIBERNATE_RECORD.join('|')})`),
  reader(drafts) {
    let thread = ONLY_CONNECTION;
    return ({ groups = {} }, body) => {
      const { prefix = '', sql, begin, commit, rollback } = groups;
      thread =
        [...prefix.matchAll(/\[\s*([^[\]]+)\]/g)].findLast(
          ([, name = '']) => !/^(?:org|o)\.|^(?:DEBUG|TRACE)/.test(name),
        )?.[1] ?? thread;
      const last = drafts.last(thread);
      const place = Number(groups.place ?? groups.old);
      if (begin ?? commit ?? rollback) drafts.add(thread, begin ? 'BEGIN' : commit ? 'COMMIT' : 'ROLLBACK');
      // With both the logger and show_sql, each statement is there twice.
      else if (sql && !(sql === 'Hibernate:' && last?.values.length === 0 && last.sql.trim() === body.trim()))
        drafts.add(thread, body);
      else if (place && last) bind(last.values, place, hibernateValue(groups.type ?? groups.oldType ?? '', body));
    };
  },
  namesConnections: true,
  forValues:
    'set the logger org.hibernate.orm.jdbc.bind (before Hibernate 6, org.hibernate.type.descriptor.sql) to TRACE',
  forBoundaries: 'set the logger org.hibernate.resource.jdbc to TRACE',
};

/** In a batch, the places start again for each row. */
function bind(sets: Value[], place: number, value: string): void {
  const last = sets.at(-1);
  const set =
    typeof last === 'object' && last.items[place - 1] === undefined ? last : { items: [] as Value[], text: '' };
  if (set !== last) sets.push(set);
  set.items[place - 1] = value;
}

function hibernateValue(type: string, body: string): string {
  const text = body.trim().replace(/^\[|\]$/g, '');
  return /CHAR|CLOB|ENUM/.test(type) && text !== 'null' ? textLiteral(text) : bareLiteral(text);
}

/** Laravel has no query log of its own. This is what a listener writes through its logger, with the bindings as context. */
export const LARAVEL: LogFormat = {
  name: 'Laravel',
  start: new RegExp(String.raw`^\[\d{4}-[\d :.T+-]+\] \w+\.[A-Z]+: (?:(?:sql|query)\s*: ?)?(?=${VERB})`, 'i'),
  reader: (drafts) => (_, body) => {
    const [sql, context] = split(body, / +(?=\{"|\[)/g);
    const named = typeof context === 'object' && context.keys?.indexOf('bindings');
    const bindings =
      typeof named === 'number' && named >= 0 && typeof context === 'object' ? context.items[named] : context;
    const asText = (item: Value): Value =>
      typeof item === 'object' && item.keys?.[0] === 'date' ? (item.items[0] ?? item) : item;
    drafts.add(ONLY_CONNECTION, sql, mapped(bindings, asText));
  },
  namesConnections: false,
  nests: true,
  forValues: "log ['bindings' => $query->bindings] with each query",
  forBoundaries: `log BEGIN, COMMIT and ROLLBACK on the events TransactionBeginning, TransactionCommitted and TransactionRolledBack, or ${USE_GENERAL_LOG}`,
};

/** Each transaction has an id of its own. They are given the names of a pool's connections, which come free again. */
export const SEQUELIZE: LogFormat = {
  name: 'Sequelize',
  start: /^.{0,200}?\bExecut(?:ing|ed) \(([\w-]+)\): /,
  reader(drafts) {
    const pool: (string | undefined)[] = ['default'];
    return ([, id], body) => {
      const text = body.replace(/ Elapsed time: \d+ms$/, '');
      const [sql, values] = text.includes('?')
        ? split(text, /; (?:with parameters )?/g, (list) => (/^\[/.test(list) ? list : `[${list}]`))
        : [text];
      const free = pool.indexOf(undefined);
      const slot = pool.includes(id) ? pool.indexOf(id) : free < 0 ? pool.length : free;
      pool[slot] = slot > 0 && /^(?:COMMIT|ROLLBACK);?$/.test(sql) ? undefined : id;
      drafts.add(String(slot), sql, values);
    };
  },
  namesConnections: true,
  forValues: 'set logQueryParameters: true',
  forBoundaries: 'give the logging option to the Sequelize constructor, not to single queries',
};

export const TYPEORM: LogFormat = {
  name: 'TypeORM',
  start: /^(?:.{0,200}?\s)?(?:query|\[QUERY\]):(?: |$)(?=\s*(?:$|[A-Z/(]|select|insert|update|delete))/,
  reader: (drafts) => (_, body) => void drafts.add(ONLY_CONNECTION, ...split(body, / -- PARAMETERS: /g)),
  namesConnections: false,
  forBoundaries: 'set logging: ["query"]',
};

/** Its own log has no values. Its manual's listener for the query event prints them on a line of their own. */
export const PRISMA: LogFormat = {
  name: 'Prisma',
  start: /^(?:.{0,200}?\s)?(?:prisma:query (?:- \d+ms - )?|Query: (?=[A-Z]{3})|(Params: ))/,
  reader:
    (drafts) =>
    ([, isParams], body) => {
      const values = isParams ? valueIn(body) : undefined;
      if (values) drafts.last(ONLY_CONNECTION)?.values.push(values);
      else if (!isParams) drafts.add(ONLY_CONNECTION, ...split(body, / +(?=\[)/g));
    },
  namesConnections: false,
  forValues: `print "Query: " + e.query and "Params: " + e.params in prisma.$on('query'), or ${USE_GENERAL_LOG}`,
  forBoundaries: USE_GENERAL_LOG,
};
