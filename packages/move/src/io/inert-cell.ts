const FORMULA_START = /[-=+@＝＋－＠](?<=(?:^|[,;|\p{Cc}\u2028\u2029])[\s"]*.)/gu;

/**
 * Puts an apostrophe wherever a formula could start. A spreadsheet that expects another separator starts cells after
 * that one and after each line break, whatever the quotes say.
 */
export function inert(text: string): string {
  return text.replace(FORMULA_START, "'$&");
}
