export type TagTest = (tags: ReadonlySet<string>) => boolean;

const TOKEN = /[&|!()]|[^\s&|!()]+/g;

/**
 * Reads the `withTags` of a context set, or returns undefined if OX cannot. OX gives `&` no precedence over `|`. An
 * operator after a plain tag takes all that follows it, so `a & b | c` means `a & (b | c)`.
 */
export function parseTagExpression(text: string): TagTest | undefined {
  const tokens: string[] = text.match(TOKEN) ?? [];

  function chain(first: TagTest | undefined): TagTest | undefined {
    if (!first || (tokens[0] !== '&' && tokens[0] !== '|')) return first;
    const needsBoth = tokens.shift() === '&';
    const second = term();
    return second && chain((tags) => (needsBoth ? first(tags) && second(tags) : first(tags) || second(tags)));
  }

  function term(): TagTest | undefined {
    if (tokens[0] === '(') return operand();
    if (tokens[0] !== '!') return chain(operand());
    tokens.shift();
    const negated = operand();
    return negated && ((tags) => !negated(tags));
  }

  function operand(): TagTest | undefined {
    const token = tokens.shift();
    if (token === undefined || /[&|!)]/.test(token)) return undefined;
    if (token !== '(') return (tags) => tags.has(token);
    const inner = chain(term());
    return tokens.shift() === ')' ? inner : undefined;
  }

  return chain(term());
}
