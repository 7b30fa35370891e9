import { LIMITS } from '../../base/limits.js';
import { wholeLabel } from '../forms/labels.js';
import type { Label } from '../items.js';

/** One name for each session, however the text spells it. */
export class SessionNames {
  private readonly byKey = new Map<string, string>();
  private readonly bySpelling = new Map<string, string>();

  /** A connection that was closed and is opened again has none of its old settings, so it is another session. */
  retire(name: string): void {
    const [, stem = name, times = '1'] = /^(.*)_(\d+)$/.exec(name) ?? [];
    for (const names of [this.byKey, this.bySpelling])
      for (const [key, known] of names) if (known === name) names.set(key, `${stem}_${Number(times) + 1}`);
  }

  nameOf(label: Label): string {
    const spelling = label.name.toLowerCase();
    const known = this.byKey.get(label.key) ?? this.bySpelling.get(spelling) ?? this.ownName(label.key);
    const name = known ?? label.name;
    this.byKey.set(label.key, name);
    if (!known) this.bySpelling.set(spelling, name);
    return name;
  }

  /** `Session 1` means the session that was declared as `T1` or `con1`. */
  private ownName(key: string): string | undefined {
    if (key.startsWith('=') || this.bySpelling.size > LIMITS.sessions) return undefined;
    return [...this.bySpelling.values()].find((name) => wholeLabel(name)?.key === key);
  }
}
