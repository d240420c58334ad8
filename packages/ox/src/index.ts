// An OX installation: its configuration, connections, live schema, sequences and quota.

export { insertRows, maxAllowedPacket, packetSize } from './bulk-insert.js';
export { type ColumnType, type Encoding, parseColumnType } from './column-type.js';
export { lowersNewLogins } from './config/admin-switches.js';
export { PROPERTY_ATTRIBUTE_PREFIX, type UserConfig } from './config-cascade.js';
export type { Cell, Connection } from './connection.js';
export type { Context, User } from './context.js';
export { DatabaseError, isConflict, isDatabaseError } from './database-error.js';
export { canonicalZone, datetimeConverter, rowTimeConverter, UTC } from './datetime.js';
export { type FitCheck, fitCheck } from './fit.js';
export { inconsistency } from './inconsistency.js';
export type { DatabaseTls, InstallationOptions } from './installation-options.js';
export { fixedOffset, type Offsets, zoneOffsets } from './java-time-zone.js';
export {
  type LiveColumn,
  type LiveSchema,
  type LiveTable,
  type SchemaVersion,
  tablesWithoutTransactions,
} from './live-schema.js';
export {
  COUNTED_TABLES,
  chargeContextStore,
  checkObjectQuota,
  checkStorageQuota,
  type QuotaModule,
  startPersonalUsage,
  storageUsed,
} from './quota.js';
export { cellDecoder, packetDecoder } from './row-decoder.js';
export { checkSequence, lastId, lastIdExpression, reserveIds, type Sequence } from './sequences.js';
export { IDLE_SECONDS } from './session-settings.js';
export { Site } from './site.js';
export { storedTimeZone, timeZoneInDirectory, timeZoneInUrl } from './stored-time-zone.js';
export { CONTEXT_STORE_OWNER, contextStore, personalStoreName, type Store, storeOfUser } from './stores.js';
export type { ConfigTables, UserTables } from './tables.generated.js';
export { Transcript } from './transcript.js';
export { type Sample, type Witness, witnessesIn } from './witnesses.js';
export { type Right, type TransactionLimit, writeAccess, writeObstacles } from './write-checks.js';
