import { hash } from 'node:crypto';
import { readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import * as z from 'zod';
import { clauseOf, codeOf, RefusalError } from '#errors';
import { writeStateFile } from '../io/state-file.js';
import { updateSchema } from './meeting.js';
import { pinsSchema } from './pins.js';

export const RECEIPT_FORMAT = 'usercopy-receipt';
export const RECEIPT_VERSION = 1;

const rangeSchema = z.object({
  /** The space as the archive names it. */
  space: z.string(),
  /** The space as the target's rows name it, which differs where it lies within an account. */
  spaceInTarget: z.string(),
  first: z.int(),
  last: z.int(),
});

const userSchema = z.object({
  userId: z.int(),
  /** The user's addresses at that time, which decided what the rows say. */
  addresses: z.array(z.string()),
  /** The digests of the user's own files that stand in for files of the archive, by location. */
  sameFiles: z.record(z.string(), z.string()),
});

export type ReceiptUser = z.infer<typeof userSchema>;

const receiptSchema = z.object({
  format: z.literal(RECEIPT_FORMAT),
  version: z.literal(RECEIPT_VERSION),
  importId: z.uuid(),
  contextId: z.int(),
  userId: userSchema.shape.userId,
  addresses: userSchema.shape.addresses,
  stampedAt: z.int(),
  ranges: z.array(rangeSchema),
  ...pinsSchema.shape,
  /** By `kind/table`, the keys of added rows that no range may account for. */
  added: z.record(z.string(), z.array(z.string())),
  /** By `kind/table` and key, the digests of those among them that are settings. Undo leaves one that has changed. */
  settings: z.record(z.string(), z.record(z.string(), z.string())),
  updates: z.array(updateSchema),
  sameFiles: userSchema.shape.sameFiles,
  /** The further users who existed, and the IDs of those whom the import has created. */
  team: z.optional(z.object({ others: z.array(userSchema), created: z.array(z.int()) })),
});

/** What an import into a user who exists has decided and changed. Verify and undo cannot work it out afterwards. */
export type Receipt = z.infer<typeof receiptSchema>;

const sealedSchema = z.object({ receipt: receiptSchema, checksum: z.string() });
const checksumOf = (receipt: Receipt) => hash('sha256', JSON.stringify(receiptSchema.parse(receipt)));

export function receiptPath(stateDir: string, importId: string): string {
  return join(stateDir, `${importId}.receipt.json`);
}

/** Call it before the commit. A receipt whose import has not committed does no harm, since no marker names it. */
export function writeReceipt(stateDir: string, receipt: Receipt): Promise<void> {
  return writeStateFile(receiptPath(stateDir, receipt.importId), { receipt, checksum: checksumOf(receipt) });
}

export function dropReceipt(stateDir: string, importId: string): Promise<void> {
  return rm(receiptPath(stateDir, importId), { force: true });
}

export async function readReceipt(stateDir: string, importId: string): Promise<Receipt> {
  const path = receiptPath(stateDir, importId);
  const refusal = (code: string, fault: string, next: string) =>
    new RefusalError(
      code,
      `The archive went into a user who existed, and only that import's receipt tells its rows from the user's own. ${path} ${fault}. ${next}`,
    );
  const text = await readFile(path).catch((error) => {
    if (codeOf(error) !== 'ENOENT')
      throw refusal('receipt-unreadable', `cannot be read: ${clauseOf(error)}`, 'Check its permissions.');
    throw refusal(
      'receipt-missing',
      'does not exist',
      'Run this where the import ran, or copy that file from there, or name its directory with --state-dir.',
    );
  });
  let content: { receipt?: { version?: unknown } } | undefined;
  try {
    content = JSON.parse(new TextDecoder().decode(text));
  } catch {
    // The parser's message can quote the file, which holds settings of the user.
  }
  if (Number(content?.receipt?.version) > RECEIPT_VERSION)
    throw refusal('receipt-unreadable', 'is from a newer usercopy', 'Use that one.');
  const { data } = sealedSchema.safeParse(content);
  if (data?.receipt.importId === importId && data.checksum === checksumOf(data.receipt)) return data.receipt;
  throw refusal('receipt-unreadable', 'is damaged', 'Restore it from a backup.');
}
