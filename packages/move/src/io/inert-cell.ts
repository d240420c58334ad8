const FORMULA_START = /[-=+@＝＋－＠](?<=(?:^|[,;|\p{Cc}\u2028\u2029])[\s"]*.)/gu;
const GUARD = /'(?<=(?:^|[,;|])[\s"]*.)(?=[-=+@＝＋－＠])/gu;

/**
 * Puts an apostrophe wherever a formula could start. A spreadsheet that expects another separator starts cells after
 * that one and after each line break, whatever the quotes say.
 */
export function inert(text: string): string {
  return text.replace(FORMULA_START, "'$&");
}

/** The text of a cell that `inert` has written, so that a list which usercopy made can be read back. */
export function withoutGuards(cell: string): string {
  return cell.replace(GUARD, '');
}
