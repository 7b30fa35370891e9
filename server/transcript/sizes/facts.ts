/** One thing that a transcript says about the size of a production table. */
export type SizeFact = {
  line: number;
  span: { start: number; end: number };
  table: string;
  /** It comes from what a server printed, not from a directive. */
  pasted?: boolean;
} & (
  | { kind: 'rows' | 'pages'; count: number }
  /** The number of distinct values of the index's first column, of its first two, and so on. */
  | { kind: 'cardinality'; index: string; distinct: number[] }
  | ({ kind: 'histogram'; column: string } & Histogram)
);

export interface Histogram {
  buckets: { low: string | number; high: string | number; share: number; distinct: number }[];
  nullShare: number;
  /** As the server keeps it, on one line. */
  json: string;
}
