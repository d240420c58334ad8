// The options with which files travel ahead of their user.

export interface SinceOptions {
  /** An earlier archive of this user: a path or `s3://bucket/key`. Content that has not changed since is left out. */
  readonly since?: string | undefined;
  /** If `since` is encrypted: the texts of age identity files, or a passphrase. */
  readonly identities?: readonly string[] | undefined;
  readonly passphrase?: string | undefined;
}

export interface BaseOptions {
  /** The earlier archives that have the content which this one lacks. They are opened with the same keys. */
  readonly base?: string | readonly string[] | undefined;
}

export interface AheadOptions {
  /** Only store the files, and reserve the user's ID. A later import or copy of the same user finds both. */
  readonly ahead?: boolean | undefined;
}

export interface QuickOptions {
  /** Of files that went ahead, check only that they are there and have the right size. */
  readonly quick?: boolean | undefined;
}
