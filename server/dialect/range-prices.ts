import { holdsOn, type Release } from './release.js';

interface RangePrice {
  once: number;
  range: number;
  row: number;
}

/** MariaDB's own prices, fitted to its optimizer trace, in units where testing a row of a scan costs 0.2. */
export interface RangePrices {
  /** What starting a scan of the table, or of a whole index, costs besides its pages. */
  tableScan: number;
  indexScan: number;
  /** Added to a table scan when it is held against ranges. */
  scanHandicap: number;
  /** What an index merge costs besides its reading. An estimate: starting two ranges. */
  merge: number;
  clustered: RangePrice;
  covering: RangePrice;
  secondary: RangePrice;
}

const COUNTING_PAGES: RangePrices = {
  tableScan: 0,
  indexScan: 0,
  scanHandicap: 2,
  merge: 0,
  clustered: { once: 0.02, range: 0.125, row: 0.2009 },
  covering: { once: 0.02, range: 0.125, row: 0.2001 },
  secondary: { once: 0.02, range: 0.125, row: 1.2001 },
};

const COUNTING_TIME: RangePrices = {
  tableScan: 12.319,
  indexScan: 7.155,
  scanHandicap: 0,
  merge: 6,
  clustered: { once: 1.976, range: 1.0144, row: 0.2354 },
  covering: { once: 1.976, range: 1.0144, row: 0.18 },
  secondary: { once: 2.981, range: 1.0144, row: 1.219 },
};

/** Undefined where ranges are priced as MySQL does it. */
export function rangePricesOf(release: Release): RangePrices | undefined {
  if (holdsOn(release, { mariadb: 110000 })) return COUNTING_TIME;
  return holdsOn(release, { mariadb: 0 }) ? COUNTING_PAGES : undefined;
}
