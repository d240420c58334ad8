/** What a line's lead says: it went well, it needs attention, or it went wrong. */
export type Tone = 'good' | 'warning' | 'bad' | 'strong' | 'faint';

/** Text that a terminal wraps to its width and colours. A file or a pipe gets it as one plain line. */
export interface Flow {
  /** A mark or label. Further lines of the text are indented to its end. */
  readonly lead: string;
  readonly tone?: Tone;
  /** Prose, or pieces that are kept whole where they fit. */
  readonly text: string | readonly string[];
  /** How pieces are put together: with dots between them, or as the words of a shell command. */
  readonly form?: 'list' | 'command';
  /** A faint hint at the end. */
  readonly aside?: string;
}

/** A string is printed as it is. */
export type Line = string | Flow;

export interface Screen {
  readonly columns: number;
  readonly colour: boolean;
}

export const PLAIN: Screen = { columns: Number.POSITIVE_INFINITY, colour: false };

const COLOURS: Readonly<Record<Tone, string>> = { good: '32', warning: '33', bad: '31', strong: '1', faint: '2' };
const JOINTS = {
  prose: { within: ' ', atBreak: '' },
  list: { within: ' · ', atBreak: ' ·' },
  command: { within: ' ', atBreak: ' \\' },
};
const ASIDE_GAP = '  ';
const WIDE =
  /[\p{Emoji_Presentation}\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\u3000-\u303f\uff01-\uff60]|\ufe0f/gu;
const WITHOUT_WIDTH = /[\p{M}\p{Cf}]/gu;

export const success = (text: string): Flow => ({ lead: '✓ ', tone: 'good', text });
export const failure = (text: string): Flow => ({ lead: '✗ ', tone: 'bad', text });
export const warning = (text: string): Flow => ({ lead: '! ', tone: 'warning', text });
export const heading = (text: string): Flow => ({ lead: text, tone: 'strong', text: '' });
export const indented = (text: string, by = 2): Flow => ({ lead: ' '.repeat(by), text });

/** Lines under a heading, after an empty one. Nothing if there are no lines. */
export function titled(title: string, lines: readonly Line[]): Line[] {
  return lines.length > 0 ? ['', heading(title), ...lines] : [];
}

function widthOf(text: string): number {
  return [...text.replace(WITHOUT_WIDTH, '')].length + (text.match(WIDE)?.length ?? 0);
}

/** The rows that a line takes on a screen. `clean` sees each text before it is cut up or coloured. */
export function layOut(line: Line, { columns, colour }: Screen, clean = (text: string) => text): string[] {
  if (typeof line === 'string') return [clean(line)];
  const paint = (text: string, tone?: Tone) =>
    colour && tone && text.trim() ? `\u001b[${COLOURS[tone]}m${text}\u001b[0m` : text;
  const lead = clean(line.lead);
  const room = columns - widthOf(lead);
  const joint = JOINTS[line.form ?? 'prose'];
  // A command's piece is never divided, since a space in it may be a quoted one.
  const isWhole = (piece: string) => line.form === 'command' || widthOf(piece + joint.atBreak) <= room;
  const parts = [line.text]
    .flat()
    .map(clean)
    .flatMap((piece) =>
      (isWhole(piece) ? [piece] : piece.split(' ')).map((text, index) => ({
        text,
        ...(index > 0 ? JOINTS.prose : joint),
      })),
    );

  const rows = [parts[0]?.text ?? ''];
  const fits = (more: string) => widthOf(`${rows.at(-1)}${more}`) <= room;
  for (const { text, within, atBreak } of parts.slice(1)) {
    if (fits(within + text + joint.atBreak)) rows.push(rows.pop() + within + text);
    else rows.push(rows.pop() + atBreak, text);
  }
  if (line.aside) {
    const aside = clean(line.aside);
    rows.push((fits(ASIDE_GAP + aside) ? rows.pop() + ASIDE_GAP : '') + paint(aside, 'faint'));
  }
  return rows.map((row, index) => (index === 0 ? paint(lead, line.tone) : ' '.repeat(widthOf(lead))) + row);
}
