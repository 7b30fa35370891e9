/**
 * What the timeline draws. It is all plain text and positions: the server has applied every locking rule and folded
 * every long run. A `session` is a position in `sessions`, a `lock` one in `Frame.locks`, and a `line` counts from 1.
 */

export type Tone = 'plain' | 'good' | 'waiting' | 'bad' | 'unknown';

export interface Verdict {
  text: string;
  tone: Tone;
}

/** One lock, or a run of like locks, in words. */
export interface LockView {
  session: number;
  /** Shared locks are drawn hollow, and exclusive ones solid. */
  exclusive: boolean;
  state: 'granted' | 'waiting' | 'implicit';
  /** Two or three words for its bar: `X next-key`. */
  label: string;
  /** What it is and what it is on: `exclusive next-key lock on (90, 102] in child.PRIMARY`. */
  title: string;
  /** The answer to "why?": `{ heading: 'Why', text: ... }`, then what it stops and when it ends. */
  answers: { heading: string; text: string }[];
  /** The statement that took it. */
  line?: number;
  /** The timeline's rows in which it was asked for and, unless it never is, released. */
  life?: { from: number; to?: number };
}

/** A place in an index. Each has a gap before it. */
export interface StripCell {
  /** A `fold` stands for records that are not drawn one by one, or that are not known. */
  kind: 'record' | 'fold' | 'supremum';
  /** A record's key, or `9,996 records`. */
  label: string;
  deleteMarked?: boolean;
  /** Keys that wait to be inserted into the gap before it. */
  arrivals?: { session: number; label: string }[];
}

export interface StripMark {
  lock: number;
  /** A position in the strip's `cells`. */
  cell: number;
  /** `insert` points into the gap before the cell. */
  covers: 'record' | 'gap' | 'gap-and-record' | 'insert';
}

export interface Strip {
  table: string;
  /** With its partition, if it has one. */
  index: string;
  /** The fields of a key. */
  columns: string[];
  cells: StripCell[];
  marks: StripMark[];
}

export interface WaitEdge {
  from: number;
  to: number;
  /** The lock that `from` asked for. */
  wanted: number;
  /** The lock of `to` that is in its way, if that is known. */
  blocker?: number;
  /** The wait as a sentence. */
  text: string;
  inCycle: boolean;
}

export interface WaitGraph {
  /** The cycle's edges come first, in its order. */
  edges: WaitEdge[];
  victim?: { session: number; why: string };
}

/** A row of `performance_schema.data_locks`, or a run of like rows. */
export interface LockTableRow {
  lock: number;
  table: string;
  index: string;
  mode: string;
  status: string;
  data: string;
  /** False for implicit and metadata locks, which the server's table leaves out. */
  listed: boolean;
  /** Since the frame before. */
  change?: 'came' | 'granted' | 'went' | 'came-and-went';
}

/** The locks at one instant. It needs no timeline, so a deadlock log can be drawn as one. */
export interface Frame {
  sessions: string[];
  headline: Verdict;
  /** Sentences that go under the headline. */
  notes: string[];
  locks: LockView[];
  strips: Strip[];
  graph?: WaitGraph;
  table: LockTableRow[];
  /** The lock that this instant is about. */
  focus?: number;
}

/** A statement in the body of a trigger, routine or view, that took locks or led to one that did. */
export interface NestedStep {
  /** 0 when the session's own statement fired or called it. */
  depth: number;
  /** `trigger audit`. */
  program: string;
  /** Absent when another file defines it. */
  line?: number;
  sql: string;
  /** How many of its runs took locks. */
  runs: number;
  result: Verdict;
  /** The row's instant just after its last lock. */
  moment?: number;
}

/** Something that happened in one session. A step is a statement's row, and the rows of all that it set off. */
export interface TimelineRow {
  kind: 'statement' | 'timeout' | 'waits-again' | 'deadlock' | 'resumed';
  /** From 1. */
  step: number;
  session: number;
  line: number;
  endLine: number;
  /** The statement on one line, cut short if it is very long. */
  sql: string;
  /** What came of it. */
  result: Verdict;
  /** The sessions that it began to wait for. */
  waitsFor: number[];
  /** How the session's transaction ended here. */
  ends?: 'commit' | 'rollback' | 'victim';
  /** Statements ran at once, so a real server may go another way. */
  race: boolean;
  /** The statement is a guess at one that ran. */
  inferred?: boolean;
  nested: NestedStep[];
  /** How many instants inside it can be stepped through: lock requests, releases and changes to records. */
  moments: number;
}

/** A stretch of one session's lane, from row to row. Without `to` it outlasts the transcript. */
export interface LaneSpan {
  kind: 'transaction' | 'wait' | 'locks';
  session: number;
  from: number;
  to?: number;
  label: string;
}

/** Lines that a change takes out, from `line` on, and those that it puts there. */
export interface Hunk {
  line: number;
  removed: string[];
  added: string[];
}

/** Edits to one version of the document, by offset. */
export interface Change {
  version: number;
  edits: { span: { start: number; end: number }; text: string }[];
  hunks: Hunk[];
}

export interface Remedy {
  title: string;
  /** The search finds no deadlock with it. Anything else is advice. */
  checked: boolean;
  /** What else it changes, or which case it leaves. */
  caveat?: string;
  change?: Change;
  /** Code for the application, such as a loop that retries. */
  sample?: string;
}

/** Why the sessions deadlock, and what to do. */
export interface Answer {
  /** One sentence. */
  cause: string;
  /** The cause's name: `opposite order`. */
  title: string;
  certain: boolean;
  /** What makes it less than certain, such as another story that fits. */
  doubts: string[];
  /** Why there is no checked fix, or, when `checking`, none yet. */
  note?: string;
  checking?: boolean;
  remedies: Remedy[];
  /** For a log, the next thing to do with this shape of deadlock. */
  actions: { title: string; command: TimelineCommand; shape?: number }[];
  /** Paragraphs that are folded away. */
  background: string[];
  /** Its section of the manual. */
  manual: string;
}

export interface Timeline {
  kind: 'timeline';
  /** For the order that is drawn or, if that has no deadlock, for the first witness. */
  answer?: Answer;
  /** Without an answer: what the search covered, or why it fell short. */
  covered?: string;
  /** `MySQL 8.4`. */
  server: string;
  verdict: Verdict;
  /** A title for each order that the search found to deadlock. */
  witnesses: string[];
  /** Which of them is drawn. Without it, the written order is. */
  witness?: number;
  sessions: string[];
  rows: TimelineRow[];
  spans: LaneSpan[];
  /** The row to show first: the deadlock, or else the first wait. */
  highlight: number;
}

/** Frames with no steps between them, such as the deadlocks of a log. */
export interface Stills {
  kind: 'stills';
  verdict: Verdict;
  stills: { title: string; answer?: Answer; frame: Frame }[];
}

export interface NothingToDraw {
  kind: 'empty';
  /** Why not, and what to do about it. */
  message: string;
}

export type TimelineContent = Timeline | Stills | NothingToDraw;

/** The end of a row or, with `moment` (from 0), an instant inside it. */
export interface TimelinePosition {
  row: number;
  moment?: number;
}

export interface TimelineParams {
  uri: string;
  /** The written order is drawn when this is absent or no longer exists. */
  witness?: number;
}

export type FrameParams = TimelineParams & TimelinePosition;

/** The built webview, which an exported page carries inside it. */
export interface PageAssets {
  script: string;
  style: string;
}

export type ReportFormat = { format: 'markdown' } | { format: 'html'; assets: PageAssets };

export type ReportParams = TimelineParams & ReportFormat & { title: string };

/** A timeline with all its frames: for each row, those of its moments and then that of its end. */
export interface Recording {
  content: Timeline | Stills;
  frames: Frame[][];
}

/** The data inside an exported page. It opens on the first recording. */
export interface ReportData {
  title: string;
  recordings: Recording[];
}

/** The id of the element that holds an exported page's `ReportData`. */
export const REPORT_DATA_ID = 'locklens-report';

/** `TimelineParams` → `TimelineContent` */
export const TIMELINE_REQUEST = 'locklens/timeline';
/** `FrameParams` → `Frame`, or null when an edit has removed that position */
export const FRAME_REQUEST = 'locklens/timelineFrame';
/** `ReportParams` → the file's text, or null when there is nothing to draw */
export const REPORT_REQUEST = 'locklens/timelineReport';

/** What the webview may ask its host to run. */
export type TimelineCommand = 'openExample' | 'newTranscript' | 'reproduce' | 'chooseSchema';

/** From the webview to its host. */
export type ViewMessage =
  /** With what it showed before a reload. */
  | { type: 'ready'; uri?: string; witness?: number }
  | { type: 'witness'; witness?: number }
  | { type: 'frame'; id: number; position: TimelinePosition }
  | { type: 'reveal'; line: number; focus: boolean }
  | { type: 'apply'; change: Change }
  | { type: 'manual'; section: string }
  | { type: 'command'; command: TimelineCommand; shape?: number };

export interface ContentMessage {
  type: 'content';
  uri?: string;
  title: string;
  content: TimelineContent;
  cursorLine?: number;
}

/** From the host to the webview. */
export type HostMessage =
  | ContentMessage
  | { type: 'frame'; id: number; frame: Frame | null }
  | { type: 'cursor'; line: number }
  | { type: 'focus' };
