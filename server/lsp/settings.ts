import { DEFAULT_VERSION, dialectNamed, unknownVersionMessage } from '../dialect/index.js';
import { HINT_DETAILS, type HintDetail } from '../features/hints.js';
import type { IsolationLevel } from '../sql/ast/index.js';
import { ISOLATION_LEVELS, isolationLevelNamed } from '../transcript/isolation.js';

/** What is absent has the default of the layer that uses it. */
export interface Settings {
  server?: string;
  isolation?: IsolationLevel;
  hints: HintDetail;
  searchBudget?: number;
  ignore: string[];
  /** The folder whose files are migrations, with `/` between its parts and none at its ends. */
  migrations?: string;
}

/** Reads the `locklens` section. A bad value is left at its default, and complained of. */
export function readSettings(section: unknown): { settings: Settings; complaints: string[] } {
  const given: Record<string, unknown> = { ...(typeof section === 'object' ? section : {}) };
  const complaints: string[] = [];
  const read = <T>(name: string, parse: (value: unknown) => T | undefined, advice: string): T | undefined => {
    const value = given[name];
    if (value === undefined || value === null) return undefined;
    const parsed = parse(value);
    if (parsed === undefined) complaints.push(`The setting locklens.${name} is ignored. ${advice}`);
    return parsed;
  };
  const settings: Settings = {
    server: read('server', (value) => dialectNamed(String(value))?.name, unknownVersionMessage(String(given.server))),
    isolation: read(
      'isolation',
      (value) => isolationLevelNamed(String(value)),
      `Use one of ${ISOLATION_LEVELS.join(', ')}.`,
    ),
    hints: read('hints', parseDetail, `Use one of ${HINT_DETAILS.join(', ')}.`) ?? 'all',
    searchBudget: read('searchBudget', parseCount, 'Use a whole number, or 0 for no search.'),
    ignore: read('ignore', parseCodes, 'Use a list of finding codes.') ?? [],
    migrations: read('migrations', parseFolder, 'Use the path of a folder, such as db/migrations.') || undefined,
  };
  // An editor cannot say that a setting is at its default, and only that gives way to a paste's own version.
  if (settings.server === DEFAULT_VERSION) settings.server = undefined;
  return { settings, complaints };
}

function parseDetail(value: unknown): HintDetail | undefined {
  return HINT_DETAILS.find((detail) => detail === value);
}

function parseFolder(value: unknown): string | undefined {
  return typeof value === 'string' ? value.replaceAll('\\', '/').replace(/^\.?\/+|\/+$/g, '') : undefined;
}

function parseCount(value: unknown): number | undefined {
  return typeof value === 'number' && Number.isInteger(value) && value >= 0 ? value : undefined;
}

function parseCodes(value: unknown): string[] | undefined {
  return Array.isArray(value) && value.every((code) => typeof code === 'string') ? value : undefined;
}
