import * as z from 'zod/mini';
import { attemptSchema, moveSchema } from '../move.js';

export const QUEUE_NAME = 'usercopy';
export const JOB_VERSION = 2;

/** It names no host, path or credential: contexts are known by their identities. */
export const jobSchema = z.object({
  version: z.literal(JOB_VERSION),
  /** Tells this run of a list from every other. */
  run: z.uuid(),
  move: moveSchema,
  /** The latest one that the batch knew of when it made the job. */
  attempt: z.optional(attemptSchema),
});

export type JobData = z.infer<typeof jobSchema>;

/** What a run keeps in Redis beside its jobs. */
export function keysOf(run: string) {
  return {
    /** A set: the keys of the moves that have a job. */
    moves: `usercopy:${run}:moves`,
    /** A hash of the workers' attempts. Outside the job, so that it can still be read once no worker can get the job. */
    attempts: `usercopy:${run}:attempts`,
    /** While this exists, workers roll back the jobs of the run. */
    withdrawn: `usercopy:${run}:withdrawn`,
  };
}

export function jobIdOf(run: string, key: string): string {
  return `${run}.${key}`;
}
