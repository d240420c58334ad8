import { javaTrim } from '../config/java-properties.js';

export interface SecretOwner {
  readonly contextId: number;
  readonly userId: number;
}

type Part = { readonly text: string } | { readonly id: keyof SecretOwner } | { readonly session: string };

function parsePart(token: string, random: string): Part {
  const name = /^[<']/.test(token) ? token.slice(1, -1) : token;
  // OX looks for these names in quotes too.
  if (name === 'user-id') return { id: 'userId' };
  if (name === 'context-id') return { id: 'contextId' };
  if (name === 'random') return { text: random };
  const ofSession = name === 'password' || /^session-parameter:[^:]+$/.test(name) || token.startsWith('<');
  return ofSession ? { session: name } : { text: name };
}

/** A recipe for the secret that stored passwords are encrypted under. Printing one shows nothing of it. */
export class SecretTemplate {
  readonly #parts: readonly Part[];

  private constructor(parts: readonly Part[]) {
    this.#parts = parts;
  }

  /** Such as `<user-id> + '@' + <random>`. As in OX, a plus sign separates parts even within quotes. */
  static parse(pattern: string, random: string): SecretTemplate {
    return new SecretTemplate(pattern.split('+').map((token) => parsePart(javaTrim(token), random)));
  }

  static literal(text: string): SecretTemplate {
    return new SecretTemplate([{ text }]);
  }

  get usesIds(): boolean {
    return this.#parts.some((part) => 'id' in part);
  }

  /** OX's default. */
  get isLoginPassword(): boolean {
    const [part, ...more] = this.#parts;
    return more.length === 0 && part !== undefined && 'session' in part && part.session === 'password';
  }

  /** It holds something that only the user's session knows, usually the login password. */
  get needsSession(): boolean {
    return this.#parts.some((part) => 'session' in part);
  }

  /** The secret. Where it `needsSession`, a stand-in that is equal for templates that give equal secrets. */
  fill(owner: SecretOwner): string {
    return this.#parts
      .map((part) => ('text' in part ? part.text : 'id' in part ? owner[part.id] : `\0${part.session}\0`))
      .join('');
  }
}
