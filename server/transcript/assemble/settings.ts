import { DIRECTIVES, directiveNamed, intendedDirective, usageMessage } from '../directives.js';
import type { DirectiveItem } from '../items.js';
import type { Located, Setting, Transcript } from '../model.js';
import { readSizeDirective, SIZE_DIRECTIVES } from '../sizes/directives.js';

const ASSIGNMENT = /^[:@]{0,2}([\p{L}\p{N}_.-]+)\s*=\s*(\S.*)$/su;
const VALUE = /(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|\([^()]*\)|[^,'"])+|['"]/g;
/** A histogram of 1,024 buckets fits. */
const LONGEST_ARGUMENT = 100_000;

/** A directive's argument, without the remark or the semicolon that may follow it. */
export function argumentOf({ argument }: DirectiveItem): string {
  const text = argument.slice(0, LONGEST_ARGUMENT).replaceAll('\u00a0', ' ');
  const remark = [...text.matchAll(/'[^']*'|"[^"]*"|(?:^| )(?:--|#)(?: |$)/g)].find((match) => !/^['"]/.test(match[0]));
  return text.slice(0, remark?.index).trim().replace(/;$/, '');
}

export function unquoted(text: string): string {
  return /^(['"`]).*\1$/.test(text) ? text.slice(1, -1) : text;
}

/** Applies a directive that holds for the whole file. Returns what is wrong with it, if anything. */
export function applySetting(transcript: Transcript, name: string, argument: string, at: Located): string | undefined {
  const [, key, value] = ASSIGNMENT.exec(argument) ?? [];
  const word = argument.toLowerCase();
  const version = /^(?:mysql[ -]?)?v?(\S+)$/i.exec(argument.replace(/^mariadb\s+/i, 'mariadb-'))?.[1];
  if (name === 'server' && version) {
    transcript.server ??= { ...at, value: version };
    return conflict(transcript.server, version, 'The server version');
  }
  if (name === 'purge' && (word === 'prompt' || word === 'lagging')) {
    transcript.purge ??= { ...at, value: word };
    return conflict(transcript.purge, word, 'Purge');
  }
  if (name === 'set' && key && value) {
    const option = key.toLowerCase().replaceAll('-', '_');
    const setting = transcript.options.get(option) ?? { ...at, value: unquoted(value) };
    transcript.options.set(option, setting);
    return conflict(setting, unquoted(value), option);
  }
  const size = SIZE_DIRECTIVES.includes(name) ? readSizeDirective(name, argument, at) : undefined;
  if (size) {
    transcript.sizes ??= [];
    transcript.sizes.push(size);
    return undefined;
  }
  const values = value?.match(VALUE)?.map((literal) => literal.trim());
  if (name === 'param' && key && values?.every((literal) => !/^['"]?$/.test(literal))) {
    const setting = transcript.parameters.get(key) ?? { ...at, value: values };
    transcript.parameters.set(key, setting);
    return conflict({ ...setting, value: setting.value.join(', ') }, values.join(', '), `:${key}`);
  }
  return misuse(name);
}

function conflict(first: Setting<string>, value: string, what: string): string | undefined {
  return first.value === value
    ? undefined
    : `${what} is already set to ${first.value} on line ${first.line}, which holds for the whole file.`;
}

function misuse(name: string): string {
  const directive = directiveNamed(name);
  if (directive) return name === 'purge' ? 'Write "-- @purge prompt" or "-- @purge lagging".' : usageMessage(directive);
  const intended = intendedDirective(name);
  if (intended) return `There is no directive @${name}. Did you mean @${intended.name}?`;
  return `There is no directive @${name}. There are ${DIRECTIVES.map((known) => `@${known.name}`).join(', ')}.`;
}
