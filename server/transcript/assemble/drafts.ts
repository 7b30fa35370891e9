import { ER } from '../../base/server-errors.js';
import { intendedDirective } from '../directives.js';
import type { DirectiveItem, Item, Label, OutputItem, ProblemItem, StatementItem } from '../items.js';
import type { LineIndex } from '../lines.js';
import type { Located, PastedResult, SessionStatement, SetupStatement, Span, Transcript } from '../model.js';
import { PINS, readPins } from '../plan-pins.js';
import type { Includer } from './includes.js';
import { SessionNames } from './names.js';
import { openTransactionAt, roleOf } from './set-up.js';
import { applySetting, argumentOf, unquoted } from './settings.js';

const MOST_ON_A_LINE = 20;
/** It talks to mysql-test's own routines, and touches no table of the test. */
const HARNESS_CALL = /^call\s+mtr\./i;
const SKIPPED = 'This line is not SQL, and was skipped. Start it with -- to make it a comment.';
const NO_SESSION = 'No session has started, so nothing can be waiting. Write "-- @session NAME" above.';
/** The directives that bear on one statement, and what each may be given. */
const MODIFIER_ARGUMENTS = new Map([
  ['index', new RegExp(`^\\S+$|${PINS.source}`)],
  ['ignore', /./],
  ['pause', /^[1-9]\d{0,8}$/],
  ['inferred', /^$/],
]);

/** A statement or a step before it is known whether it is set-up. */
export interface Draft
  extends Located,
    Pick<SessionStatement, 'vertical' | 'forcedIndex' | 'ignored' | 'pause' | 'inferred' | 'pasted'> {
  /** `definition` and `included` are set-up wherever they stand; `disconnect` is the rollback that closing does. */
  kind: 'statement' | 'timeout' | 'disconnect' | 'definition' | 'included';
  /** Undefined before the first session. */
  session: string | undefined;
  sql: string;
  order?: number;
  included?: SetupStatement['included'];
}

/** Walks the items in order, giving each statement its session, its directives and its pasted result. */
export class Drafter {
  readonly drafts: Draft[] = [];
  readonly names = new SessionNames();
  /** The label that first named a session. */
  firstLabel: Label | undefined;
  private session: string | undefined;
  private readonly statementsOf = new Map<string | undefined, Draft[]>();
  private modifiers: DirectiveItem[] = [];
  private expectedError: (Span & { code: number }) | undefined;
  private pastedTimeout: Draft | undefined;
  private isPlainForm = false;

  constructor(
    private readonly transcript: Transcript,
    private readonly lines: LineIndex,
    private readonly includer: Includer,
  ) {}

  read(items: Item[]): void {
    this.isPlainForm = items.some((item) => item.kind === 'heading' && item.label.strength === 'declared');
    for (const item of items) this.add(item);
    for (const item of this.modifiers)
      this.report(item, 'directive', 'warning', `No statement follows this @${item.name}.`);
  }

  private add(item: Item): void {
    if (item.kind === 'statement') this.statement(item);
    else if (item.kind === 'heading') this.enter(item.label, item);
    else if (item.kind === 'directive') this.directive(item);
    else if (item.kind === 'output') this.output(item);
    else if (item.kind === 'problem') this.report(item, item.code, item.severity, item.message);
    else if (item.kind === 'definition') this.push('definition', item, undefined, item.sql);
    else if (item.kind === 'expected-error') this.expectedError = item;
    else if (item.kind === 'reap') this.attachExpectedError(item);
    else if (item.kind === 'interrupt') this.timeOut(item, this.session, 'pasted');
    else if (item.kind === 'disconnect') this.disconnect(item, item.label);
    else if (item.kind === 'banner')
      this.transcript.pastedServer ??= { ...this.lines.locate(item), value: item.version, clue: 'this greeting says' };
    else if (item.kind === 'prose' && this.isPlainForm && !this.transcript.prose)
      this.report(item, 'assumed', 'info', SKIPPED);
  }

  private report(span: Span, code: string, severity: ProblemItem['severity'], message: string): void {
    this.transcript.problems.push({ ...this.lines.locate(span), code, severity, message });
  }

  private push(kind: Draft['kind'], { start, end }: Span, session: string | undefined, sql = ''): Draft {
    const draft: Draft = { kind, line: this.lines.lineAt(start), span: { start, end }, session, sql };
    this.drafts.push(draft);
    return draft;
  }

  private enter(label: Label, span: Span): void {
    const name = this.names.nameOf(label);
    this.firstLabel ??= label;
    if (name !== this.session || label.strength === 'declared')
      this.transcript.headings.push({ ...this.lines.locate(span), value: name });
    this.session = name;
  }

  private statement(item: StatementItem): void {
    const label = item.label ?? item.trailing;
    if (label) this.enter(label, item);
    if (HARNESS_CALL.test(item.sql)) return;
    const draft = this.push('statement', item, this.session, item.sql);
    if (item.vertical) draft.vertical = true;
    if (item.order !== undefined) draft.order = item.order;
    if (this.modifiers.length > 0) this.modify(draft);
    const earlier = this.statementsOf.get(this.session);
    if (earlier) earlier.push(draft);
    else this.statementsOf.set(this.session, [draft]);
    this.attachExpectedError();
  }

  private modify(draft: Draft): void {
    const words = (name: string): string[] =>
      this.modifiers.filter((item) => item.name === name).flatMap((item) => argumentOf(item).split(/[\s,]+/));
    const index = this.modifiers.filter(({ name }) => name === 'index').map(argumentOf)[0];
    const ignored = words('ignore').map((code) => code.toLowerCase());
    if (index) draft.forcedIndex = readPins(index).length > 1 || index.includes('`.') ? index : unquoted(index);
    if (ignored.length > 0) draft.ignored = ignored;
    const [pause] = words('pause');
    if (pause) draft.pause = Number(pause);
    if (words('inferred').length > 0) draft.inferred = true;
    this.modifiers = [];
  }

  private directive(item: DirectiveItem): void {
    const { name } = item;
    const argument = argumentOf(item);
    let mistake: string | undefined;
    if (name === 'timeout' && !argument) this.timeOut(item, this.session, 'directed');
    else if (MODIFIER_ARGUMENTS.get(name)?.test(argument)) this.modifiers.push(item);
    else if (name === 'include' && argument) this.include(item, unquoted(argument));
    else mistake = applySetting(this.transcript, name, argument, this.lines.locate(item));
    if (!mistake) return;
    // Other tools have directives too, such as `-- @author` and `-- @param id the order's number`.
    const isOurs =
      intendedDirective(name) !== undefined &&
      (!name.startsWith('param') || argument.includes('=') || this.isPlainForm);
    if (isOurs || this.isPlainForm) this.report(item, 'directive', isOurs ? 'error' : 'info', mistake);
  }

  private include(item: DirectiveItem, path: string): void {
    const at = this.lines.locate(item);
    const { statements, settings, errors } = this.includer.read(path);
    for (const { sql, file, line } of statements) {
      this.drafts.push({
        kind: 'included',
        line: at.line,
        span: at.span,
        session: undefined,
        sql,
        included: { file, line, path },
      });
    }
    const conflicts = settings.map((setting) => applySetting(this.transcript, setting.name, argumentOf(setting), at));
    for (const message of [...errors, ...conflicts]) if (message) this.report(item, 'directive', 'error', message);
  }

  /** A result answers its session's last line: the first statement on it that has none yet. */
  private output(item: OutputItem): void {
    const session = item.label ? this.names.nameOf(item.label) : this.session;
    const statements = (this.statementsOf.get(session) ?? []).slice(-MOST_ON_A_LINE);
    const last = statements.at(-1);
    const unanswered = statements.find((draft) => draft.line === last?.line && !draft.pasted);
    // An author who shows only an error means the last statement.
    this.attach(item.result.status === 'error' ? last : unanswered, item, item.result);
  }

  /** A timeout falls at the `reap`, if there is one. */
  private attachExpectedError(reap?: Span): void {
    const expected = this.expectedError;
    const draft = this.statementsOf.get(this.session)?.at(-1);
    this.expectedError = undefined;
    if (expected) this.attach(draft, expected, { status: 'error', code: expected.code }, reap);
  }

  private attach(draft: Draft | undefined, span: Span, result: PastedResult['result'], endedAt = span): void {
    if (!draft || draft.pasted) return;
    draft.pasted = { ...this.lines.locate(span), result };
    if (result.status === 'error' && result.code === ER.LOCK_WAIT_TIMEOUT)
      this.timeOut(endedAt, draft.session, 'pasted');
  }

  /** A paste may tell of one timeout twice: by Ctrl-C and by its error, or by its error and by `-- @timeout`. */
  private timeOut(span: Span, session: string | undefined, told: 'pasted' | 'directed'): void {
    const last = this.drafts.at(-1);
    const isRepeat = last !== undefined && last === this.pastedTimeout && last.session === session;
    if (session && !isRepeat) this.push('timeout', span, session);
    else if (!session && told === 'directed') this.report(span, 'directive', 'error', NO_SESSION);
    this.pastedTimeout = told === 'pasted' && session ? this.drafts.at(-1) : undefined;
  }

  private disconnect(span: Span, label: Label | undefined): void {
    const session = label ? this.names.nameOf(label) : this.session;
    const statements = this.statementsOf.get(session) ?? [];
    this.statementsOf.delete(session);
    if (!session) return;
    const hasState = statements.some(({ sql }) => /^(?:set|lock|prepare|create\s+temporary)\b/i.test(sql));
    const mayBeOpen =
      statements.some(({ sql }) => /^set\b.*autocommit/i.test(sql)) &&
      roleOf(statements.at(-1)?.sql ?? '') !== 'closes';
    if (mayBeOpen || openTransactionAt(statements) >= 0) this.push('disconnect', span, session, 'ROLLBACK');
    if (/^lock/i.test(statements.findLast(({ sql }) => /^(?:un)?lock\b/i.test(sql))?.sql ?? ''))
      this.push('disconnect', span, session, 'UNLOCK TABLES');
    if (hasState) this.names.retire(session);
  }
}
