/** The iCalendar content line in which OX stores an organizer, such as `X;CN=Bob Ray:mailto:bob@example.com`. */
export interface ContentLine {
  readonly name: string;
  /** Names are in upper case. */
  readonly parameters: ReadonlyMap<string, string>;
  readonly value: string;
}

const DECODED: Readonly<Record<string, string>> = { '^^': '^', "^'": '"', '^n': '\n' };

export function parseContentLine(text: string): ContentLine | undefined {
  const line = text.replace(/\r?\n[ \t]/g, '').trim();
  const name = /^[^;:]*/.exec(line)?.[0] ?? '';
  const parameters = new Map<string, string>();
  const parameter = /;([^=;:]*)(?:=((?:"[^"]*"|[^";:])*))?/y;
  let position = name.length;
  for (parameter.lastIndex = position; line[position] === ';'; position = parameter.lastIndex) {
    const [, key = '', value = ''] = parameter.exec(line) ?? [];
    parameters.set(
      key.trim().toUpperCase(),
      value.replaceAll('"', '').replace(/\^[\^'n]/g, (code) => DECODED[code] ?? code),
    );
  }
  return line[position] === ':' ? { name, parameters, value: line.slice(position + 1) } : undefined;
}

export function formatContentLine({ name, parameters, value }: ContentLine): string {
  let line = name;
  for (const [key, text] of parameters) {
    const encoded = text
      .replaceAll('^', '^^')
      .replaceAll('"', "^'")
      .replace(/\r\n|[\r\n]/g, '^n');
    line += /[,;:]/.test(encoded) ? `;${key}="${encoded}"` : `;${key}=${encoded}`;
  }
  return `${line}:${value}\r\n`;
}
