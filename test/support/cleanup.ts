const pending: (() => unknown)[] = [];

/** Runs `release` after the current test or, when called from `beforeAll`, after the file. Last in, first out. */
export function onCleanup(release: () => unknown): void {
  pending.push(release);
}

/** Returns the function that releases whatever is registered from now on. */
export function cleanupScope(): () => Promise<void> {
  const start = pending.length;
  return async () => {
    const errors: unknown[] = [];
    for (const release of pending.splice(start).reverse()) {
      try {
        await release();
      } catch (error) {
        errors.push(error);
      }
    }
    if (errors.length > 0) throw errors[0];
  };
}
