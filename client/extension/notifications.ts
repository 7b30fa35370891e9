/** A notification makes `[text](command:...)` a link, and a message can quote a file, a path or a server. */
export function withoutLinks(text: string): string {
  return text.replaceAll('](', '] (');
}
