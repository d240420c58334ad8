/** A session that says nothing for this long is ended by the server, which frees the locks of a host that has died. */
export const IDLE_SECONDS = 900;
/** A session never stays silent for longer than this, because a proxy cuts a connection that does. */
export const SILENCE_SECONDS = 3;

/** The values that usercopy relies on, whatever the server's defaults. A server gets those that it knows. */
const SETTINGS: Readonly<Record<string, string | number>> = {
  time_zone: "'+00:00'",
  // Strict, so that nothing is cut or replaced in silence. Zero and invalid dates pass, because real data holds them.
  sql_mode: "'STRICT_ALL_TABLES,ALLOW_INVALID_DATES,NO_AUTO_VALUE_ON_ZERO'",

  autocommit: 1,
  completion_type: "'NO_CHAIN'",
  tx_isolation: "'REPEATABLE-READ'",
  transaction_isolation: "'REPEATABLE-READ'",
  // Newer MariaDBs would refuse to lock the usage row if someone has uploaded a file since the snapshot.
  innodb_snapshot_isolation: 0,
  // On Galera, every read, insert, update and delete first waits for all that other nodes have committed.
  wsrep_sync_wait: 7,
  wsrep_dirty_reads: 0,

  // Limits that a site sets for OX's short requests.
  sql_safe_updates: 0,
  max_statement_time: 0,
  max_execution_time: 0,
  idle_transaction_timeout: 0,
  idle_readonly_transaction_timeout: 0,
  idle_write_transaction_timeout: 0,
  net_write_timeout: 86_400,
  wait_timeout: IDLE_SECONDS,

  // A session that waits for a lock is silent, so it waits briefly and asks again.
  innodb_lock_wait_timeout: SILENCE_SECONDS,
  lock_wait_timeout: SILENCE_SECONDS,
};

/** Comes first, because these limits would stop or shorten the answer to the next query. Only MariaDB reads the comment. */
export const FIRST_SETTINGS =
  'SET SESSION sql_select_limit = 18446744073709551615, sql_big_selects = 1 /*M!100101 , max_statement_time = 0 */';

export const KNOWN_SETTINGS_QUERY = `SHOW SESSION VARIABLES WHERE Variable_name IN ('${Object.keys(SETTINGS).join("','")}')`;

/** The statement that prepares a session, from the answer to `KNOWN_SETTINGS_QUERY`. */
export function settingsStatement(known: readonly { readonly Variable_name: string }[]): string {
  return `SET SESSION ${known.map(({ Variable_name: name }) => `${name} = ${SETTINGS[name.toLowerCase()]}`).join(', ')}`;
}
