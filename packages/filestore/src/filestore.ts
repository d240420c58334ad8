/** Bytes of a known length that can be read more than once, so that a failed transfer can start over. */
export interface Content {
  readonly size: number;
  /** May throw after the last chunk, when a hash does not match. The consumer owns each chunk. */
  open(): AsyncIterable<Buffer>;
}

export interface FileState {
  readonly size: number;
  /** Changes whenever the file is written to. */
  readonly stamp: number;
}

export interface Place {
  readonly filestore: Filestore;
  readonly location: string;
}

export interface Watched {
  readonly signal?: AbortSignal | undefined;
  onBytes(bytes: number): void;
}

/** One file on its way from store to store. */
export interface Transfer extends Watched {
  readonly from: Place;
  readonly to: Place;
  readonly size: number;
  readonly wantsMd5: boolean;
}

export interface Comparison {
  readonly isEqual: boolean;
  /** The copy's, from before it was read. */
  readonly stamp: number;
  /** The original's, if it was wanted and the files are equal. */
  readonly md5: string | undefined;
}

/**
 * One OX store: the directory or key prefix of one context or one user.
 *
 * A location is relative to the store. Every method refuses one that leads out of it, with a RefusalError
 * `location-outside-filestore`; only `states` may look through a linked directory that `read` refuses.
 * Storage faults are FailureErrors that name the store and hold no secret.
 */
export interface Filestore {
  /** For messages: a directory, or `s3://bucket/prefix`. */
  readonly name: string;
  /** How many calls are worth running at once. */
  readonly concurrency: number;

  /** The state of each file, or undefined where there is none. A file that exists but cannot be seen is an error. */
  states(locations: readonly string[], signal?: AbortSignal): Promise<(FileState | undefined)[]>;
  /** Forgets what `states` has learned in advance. */
  refresh(): void;
  /** The same as `states`, with the sizes alone. */
  sizes(locations: readonly string[], signal?: AbortSignal): Promise<(number | undefined)[]>;
  /** Throws a FailureError `file-missing` when there is no such file. The caller owns each chunk. */
  read(location: string, signal?: AbortSignal, onOpen?: (state: FileState) => void): AsyncIterable<Buffer>;
  /** Only where files have descriptors. Throws as `read` does, and the caller closes the descriptor. */
  openFile?(location: string): FileState & { readonly fd: number };
  /** A short cut where reading needs no waiting. Undefined for a file that is not small. */
  readSmall?(location: string): { readonly bytes: Buffer; readonly stamp: number } | undefined;

  /** Returns a function that says what keeps OX's own account from reading a file. It remembers the directories. */
  accessCheck(): (location: string) => string | undefined;

  /** Throws unless `bytes` more could be written, as far as that can be told without changing anything. */
  checkWritable(bytes: number): Promise<void>;
  /** Whether the store's own directory is there. Always true where stores have no directory. */
  exists(): Promise<boolean>;
  /** The location of new file number `index`, in this store's own shape: a pure function of a random seed. */
  locate(seed: Buffer, index: number): string;
  /** Writes a new file. When it fails, an error of `content` passes through unchanged. */
  write(location: string, content: Content, signal?: AbortSignal): Promise<void>;
  /** Writes a new file without its bytes passing through this process. False, and no file, where that cannot be done. */
  copyWithin(transfer: Transfer): Promise<boolean>;
  /** Only where files have descriptors. Makes `flush` cover a file that another thread has written. */
  adopt?(location: string): void;
  /** Returns once everything written through this object would survive a power cut. */
  flush(): Promise<void>;
  /**
   * Removes the files, whole or partly written, and the directories that this leaves empty: the store's own
   * only with `root`. A file that is not there is no error.
   */
  remove(locations: Iterable<string>, options: { readonly root: boolean }): Promise<void>;

  close(): void;
}

export interface S3Settings {
  readonly bucket: string;
  /** A full URL. Without one, AWS's endpoint for the region. */
  readonly endpoint?: string;
  /** Requests are signed for `region`, unless the server names another or accepts only `otherRegion`. */
  readonly region: string;
  readonly otherRegion?: string | undefined;
  readonly pathStyle: boolean;
  /** Without them, the identity of the machine (IAM). */
  readonly credentials?: { readonly accessKeyId: string; readonly secretAccessKey: string };
  readonly serverSideEncryption: boolean;
  readonly partSize: number;
  readonly connectTimeoutMs: number;
  /** How long a transfer may make no progress. */
  readonly stallTimeoutMs: number;
  readonly maxConnections: number;
  readonly maxRetries: number;
}

/** Where a store is: all that `openFilestore` needs. */
export type FilestoreAddress =
  | { readonly scheme: 'file'; readonly directory: string }
  | { readonly scheme: 's3'; readonly prefix: string; readonly settings: S3Settings };
