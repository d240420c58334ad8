// The terms in which data is declared: kinds, tables, roles, ID spaces, selections, findings and masks.

export type { Arrival, Existing, Names, TeamChoices } from './arrival.js';
export { ByMember } from './by-member.js';
export { editJsonBlob, isJsonObject, type JsonObject, readJsonBlob, writeJsonBlob } from './codecs/ascii-json.js';
export { deflateJson, inflateJson, isDeflatedJson } from './codecs/deflated-json.js';
export { derivedUuid } from './codecs/derived-uuid.js';
export { memoized } from './codecs/memoized.js';
export { inNewDomain } from './domains.js';
export { describeObject, exampleOf } from './example.js';
export { carriedKinds, type Fact, Facts, perMember, reportedCodes, tally } from './facts.js';
export {
  converted,
  type Finding,
  type Findings,
  leftBehind,
  MANY_EXAMPLES,
  note,
} from './finding.js';
export * as ROLE_FINDINGS from './findings.js';
export { AUTHOR_REPLACED, SETTING_KEPT } from './findings.js';
export { IdSet, isId, parseId } from './id-set.js';
export { familyOf, type IdSpace, idSpace, spaceWithin } from './id-space.js';
export type { ArchivedRows, Kind, Lapse, Renumbered, Target } from './kind.js';
export { targetsOf } from './kind.js';
export { maskedFolderId } from './masks/masked-folder-id.js';
export { type JsonPrivacy, maskedJsonBlob, maskJson } from './masks/masked-json.js';
export { addedByKey, archiveWins, type Matching, type Merge, targetOnly, targetWins, valuesOf } from './merge.js';
export { exportOnce, importOnce, isFirstMember } from './once-per-team.js';
export { allowsStandIns, recordedStandIns, STAND_INS, type StandIn, standInsUsed } from './principals.js';
export { Report, textsOf } from './report.js';
export {
  type Mapped,
  type Mask,
  OUTSIDE,
  type Privacy,
  type PrivacyCodec,
  possibleRoles,
  type References,
  type Role,
  roleIn,
  type StoredFile,
} from './role.js';
export {
  author,
  choice,
  context,
  countOf,
  embedded,
  fixed,
  freshUuid,
  mapMemberOrAdmin,
  newId,
  owner,
  personalText,
  plain,
  ref,
  reservedId,
  secret,
  sensitive,
  storedFile,
  storedPassword,
  word,
} from './roles.js';
export { identity, type Mapping, rowMapper } from './row-mapper.js';
export { objectOwners, ownerIn, pickByOwner } from './row-owner.js';
export type { Team } from './scope.js';
export { type Loader, Scope } from './scope.js';
export { type Selection, type Selections, TERMS_PER_QUERY, whereClauses } from './selection.js';
export type { ExportChoices, Source } from './source.js';
export { storedRows } from './stored-rows.js';
export {
  caseOf,
  type Declaration,
  describeRow,
  type Lookups,
  type Rules,
  type Settler,
  type Table,
  table,
} from './table.js';
export type { ColumnOf, TableName } from './table-name.js';
export { type TableOfKind, tablesInOrder } from './table-order.js';
export { type Recorded, recorded, recordedRanges, TeamRecord } from './team-record.js';
