# What each error code means, and what to do about it. scripts/generate-codes-page.ts makes docs/codes.md from this.
# test/manual/codes.test.ts fails if the source has a code that is not here, or the other way round.

The command line:
  conflicting-options: Two options do not go together. Remove one.
  invalid-id: An ID on the old command line is not a number. Correct it.
  invalid-limit: The value of --limit is not allowed. Use one from the range in the message.
  invalid-value: An option has a value that it does not take. The message says which values it takes.
  kind-contradiction: A kind is in both --include and --exclude. Name it once.
  kind-required: OX cannot use an account without this kind. Remove it from --exclude.
  missing-argument: The command needs a file name or another argument. Add it.
  missing-command: No command was given. `usercopy --help` lists them.
  missing-option: The command needs an option that was not given. Add it.
  missing-value: An option has no value. Check that no shell variable is empty.
  name-invalid: A new login, address or display name is empty or has a wrong form. Choose another.
  names-invalid: The list of new names does not fit the users who move. Correct the list.
  repeated-option: An option is given twice. Give it once.
  unexpected-argument: There is one argument too many. Put quotes around a value that has spaces.
  unknown-command: There is no such command. Check the spelling.
  unknown-kind: There is no such kind of data. Use one of those in the message.
  unknown-option: The command has no such option. Check the spelling.
  unreadable-file: A file that an option names cannot be read, or is not text. Check the path and its permissions.

Configuration:
  context-database-unclear: The configdb gives the context no database, or several. Repair the table `context_server2db_pool`.
  invalid-configdb-url: The URL of the configdb has a wrong form. Write it as [Configuration](configuration.md#naming-an-installation) shows.
  invalid-db-host: The value of --db-host has a wrong form. Write it as `FROM=TO`.
  invalid-db-tls: A certificate or key for the database is missing or unusable. Give it as a PEM file.
  invalid-filestore-path: The value of --filestore-path has a wrong form. Write it as `FROM=TO`, with two directories.
  invalid-filestore-uri: The configdb has a wrong URI for a filestore. Correct it there.
  invalid-ox-config: One of OX's configuration files has an error. Correct the setting that the message names.
  java-keystore: OX connects to its database with a Java keystore. [Convert it to PEM](configuration.md#tls-to-the-database).
  no-installation: OX's configuration was not found. Name it with --ox-config, or the database with --configdb.
  ox-config-not-found: The configuration directory does not exist. Check the path.
  ox-config-unreadable: One of OX's configuration files cannot be read. Run usercopy as root or as `open-xchange`.
  s3-not-configured: OX's configuration has no settings for an S3 filestore. Give --ox-config a directory that has them.
  secret-wrong: The source's configuration does not decrypt the user's [stored passwords](stored-passwords.md). Give --source-ox-config the right directory.
  source-config-unusable: The directory in --source-ox-config lacks a file or has an error. Give a full copy of the source's configuration.
  time-zone-unknown: The source does not store times in UTC, and the target's zone is not known. Name the target with --ox-config.
  unsupported-database-url: A database URL in the configdb is not for MySQL. Correct it in the table `db_pool`.
  unsupported-encryption: An S3 filestore has an encryption that usercopy does not know. Move the files to another store with OX's tools first.
  unsupported-filestore: The filestore is neither a directory nor S3. Move the files to such a store with OX's tools first.

The source:
  calendar-not-migrated: OX's update task `ChronosStorageMigrationTask` has not succeeded in the source or the target. Run OX's `runupdate`.
  file-missing: The filestore lacks a file that the database names. Restore the file, or go on without it with --skip-missing-files.
  foreign-filestore: The user's files are in another user's filestore. Add --allow-foreign-filestore to put them in the target context's store.
  guest-user: A guest cannot be moved. Invite the guest again in the target.
  installation-inconsistent: OX's own data contradict each other. Repair what the message names.
  no-such-context: There is no such context. OX's `listcontext` shows them. Check that you have named the right installation.
  no-such-group: The context has no such group. OX's `listgroup` shows them.
  no-such-public-folder: The context has no public folder with this ID. Check the ID.
  no-such-user: The context has no such user. `usercopy users` lists them.
  schema-update-running: OX is updating the database. Try again when it has finished.
  source-changed: The original changed during the move, and the copy lacks that change. Disable the original, remove the copy, and move the user again.
  source-inconsistent: The user's data break a rule of OX. Repair the rows in the message, or send a [redacted archive](support-tickets.md) to support.
  unified-quota: The user has unified quota. Add --allow-unified-quota to give the copy ordinary quota.

The target refuses:
  already-imported: This archive is in the target already. Check the copy with `verify`.
  column-lacking: The target lacks a column that holds data. Update the target, or give up that data with --drop-column.
  column-unfilled: A column of the target needs a value that the archive lacks. Give the column a default.
  context-in-maintenance: The target context is disabled, perhaps because OX is moving it. Wait. If you have disabled it yourself, add --allow-disabled-context.
  context-moved: OX moved the target context during the import. Run the import again.
  display-name-taken: Another user has this display name. Choose another with --display-name.
  email-of-mail-account: One of the user's other mail accounts has the new address. Choose another address, or remove that account in the source.
  email-taken: Someone in the target has this address. Choose another with --email. If it is the same person, use --into.
  group-taken: The target has a group with this name. Rename one of the two, or join them with --merge-groups.
  ids-exhausted: The target context has too few IDs left. Use another context.
  into-original: The user in --into is the one whom the archive was exported from. Name another user or context.
  into-unfit: The user in --into cannot take an archive. The message says why. Name another user.
  login-taken: Another user has this login. Choose another with --login. If it is the same person, use --into. If the message says that it is the copy, run `verify`.
  no-such-filestore: The target has no filestore with this ID. OX's `listfilestore` shows them.
  object-quota-exceeded: The context would have more items than it may. Raise the limit with OX's `changecontext --quota-module`.
  packet-too-small: A row is larger than the target's `max_allowed_packet`. Raise that setting of the database.
  quota-exceeded: The files do not fit into the quota. Raise it with OX's `changecontext` or `changeuser`.
  redacted-archive: The archive is [redacted](support-tickets.md), so it has no real data. Use the original archive. On a test system, import takes --allow-redacted.
  resource-left-open: Everybody in the target could book a room, because 7.10.6 cannot restrict that. Accept it with --keep-everyone.
  resource-taken: The target has the name or the address of a room. Rename one of the two, or join two rooms with --merge-resources.
  shares-not-recorded: The archive does not list its shares, so --link-existing cannot keep them. Export the user again.
  sms-phone-taken: Another user has the same phone number as a second factor. Remove that factor from one of the two.
  table-lacking: The target lacks a table that holds data. Update the target, or give up that data with --drop-table.
  table-not-transactional: A table cannot be rolled back. Convert it to InnoDB.
  transaction-too-large: The database does not allow a transaction of this size. Raise the setting in the message, or move less at once.
  value-does-not-fit: A value is too long for the target's column, or has a character that the column lacks. Change the value in the source, or the column.

During an import:
  cleanup-failed: Cleanup could not finish with every import. Follow the advice for each, and run it again.
  filestore-moved: A crashed import wrote to another place than cleanup sees. Give cleanup the same connection options as the import.
  import-blocked: Other work in the database got in the way many times. Nothing was imported. Try again when there is less load.
  import-cancelled: A cleanup took the import for dead. Nothing was imported. Run it again.
  import-leftovers: The import failed, and could not remove all that it had written. Run `cleanup`.
  import-may-be-running: Version 0.1 started this import on another host. Run `cleanup` on that host.
  import-outcome-unknown: The database went away during the commit. When it is back, `cleanup` tells whether the user is there.
  import-unfinished: The user is imported, but a last step failed. Run `cleanup`.
  journal-unreadable: The state directory or a journal in it cannot be read. Check the permissions. Do not delete a journal before you have read the message.
  journal-unwritable: The state directory cannot be written. Name another with --state-dir.
  rows-lost: The database stored fewer rows than it was given. Look for a trigger on that table.
  target-changed: The user changed while `import --into` or `undo` ran. The command has changed nothing. Disable that user, and try again.
  value-altered: The database would have changed a value. Nothing was imported. Check the column's type and character set.

Verifying:
  copy-unclear: The context has several copies of this user. Name one with --user.
  copy-unverified: The copy is in the target, but could not be verified. Keep the original. Run `verify`, or the batch again.
  difference: One of the differences that are listed under `differences`.
  differences: The user differs from the archive or the original. Read the list, and keep the original.
  no-such-copy: The context has no copy from this archive. Check the context. Name a copy that version 0.1 made with --user.
  receipt-missing: After --into, the receipt of the import is needed. Run the command where the import ran, or name that directory with --state-dir.
  receipt-unreadable: The receipt of the import is damaged or cannot be read. Check its permissions, or restore it.
  shared-item-exists: A user who exists already has a meeting or task that joins several members of the team. Delete the user's own copy.
  record-missing: The attributes that the import left on the copy are gone or damaged. Restore them. Without them, keep the original.
  side-unclear: It is not clear whether this is the original or the copy. Add --source or --copy.
  wrong-side: You asked for the copy and named the original, or the other way round. Check the host and the context.

Undo:
  batch-unknown: No batch has run on this list. Name the list beside which the `.progress` directory lies.
  copy-changed: The copy has changed since the import. With --force these changes are lost. To keep them, `export` the copy first.
  copy-referenced: A share, meeting or other item of someone else refers to the copy. End or delete it in OX. No option helps.
  later-import: A later import into the same user uses folders or items of this one. Undo that one first.
  original-unavailable: The original cannot be read, so the copy may be all that is left. Add --force only if you are sure.
  undo-cancelled: A cleanup took the undo for dead. Nothing was taken back. Run it again.
  undo-outcome-unknown: The database went away during the commit. When it is back, `cleanup` tells whether the copy is gone.
  undo-unfinished: The copy is taken back, but a last step failed. Run `cleanup`.
  undo-incomplete: Some imports of the batch could not be taken back. Remove the causes, and run `undo` again.

Files ahead:
  content-absent: Some files are in an earlier archive. Name that archive with --base.
  other-user: The archive in --since is of another user. Name an earlier archive of this user.
  output-is-base: The output would replace the archive in --since. Write to another file.
  redacted-base: The archive in --base is redacted, so it has no files. Name the original archive.
  waiting-file-changed: A file that went ahead has changed or is gone. Nothing was imported. Run the command again.
  waiting-files-gone: The files that went ahead were abandoned or used by another import. Nothing was imported. Run the command again.

Databases:
  database-connection-lost: The connection to the database broke. Check the server and any proxy, and try again.
  database-error: The database refused a statement. The message has its answer.
  database-read-only: The server is read-only, so it may be a replica. Name the server that takes writes with --db-host.
  database-rights-missing: The database account lacks rights. Grant it SELECT, INSERT, UPDATE and DELETE.
  database-unreachable: No connection to the database could be made. Check the address and the password. Use --db-host to name another host.

Filestores and S3:
  client-side-encryption: OX has encrypted a file with `rsa`, which usercopy cannot read. Move the files to a store without it first.
  file-copy-differs: A new file differs from its original. Check the storage, and try again.
  file-size-changed: A file changed while it was read. Disable the user, and try again.
  file-size-mismatch: A file has more or fewer bytes than expected. Make sure that nothing changes it, and try again.
  filestore-access-denied: usercopy or OX may not use a file or directory. Run usercopy as the store's owner, or correct the owner and mode.
  filestore-failed: A file could not be read or written. Check the file system.
  filestore-full: The filestore has too little room. Make room, and try again.
  filestore-not-found: The filestore's directory does not exist here. Mount it, or name its place with --filestore-path.
  filestore-unrecognised: The directory or bucket [does not seem to be the context's store](configuration.md#is-it-the-right-store). Mount it. If it is the right one, add --trust-filestore.
  filestore-unwritable: The filestore is mounted read-only. Mount it for writing.
  invalid-s3-url: An S3 address has a wrong form. Write it as s3://bucket/key.
  location-outside-filestore: A file's location leads out of its filestore. Correct the row, or the symbolic link.
  no-such-bucket: The bucket for the archive does not exist. Create it, or check AWS_ENDPOINT_URL.
  no-such-object: The archive does not exist in S3. Check the bucket, the key and AWS_ENDPOINT_URL.
  s3-access-denied: The S3 server refused access, or no credentials were found. Check the keys and their rights.
  s3-bucket-missing: The bucket does not exist. Check its name and the endpoint.
  s3-failed: The S3 server answered with an error. Check the settings, or try again later.
  s3-object-changed: An object changed while it was read. Try again.
  s3-stalled: The S3 server stopped answering. Check the server and the network, and try again.
  s3-unreachable: No connection to the S3 server could be made. Check the endpoint and the network.
  s3-wrong-region: The S3 server expects another region. Set the store's `region`.

Input and output:
  file-not-found: A file that you have named does not exist. Check the path.
  input-failed: The archive could not be read. Check the disk or the pipe.
  input-not-a-file: The archive is a directory. If you have unpacked it, zip it again.
  output-closed: The program at the other end of the pipe stopped early. Read its message, and try again.
  output-directory-missing: The directory for the output does not exist. Create it.
  output-exists: The output exists. Choose another name, or move it away. Most commands replace it with --force.
  output-failed: The output could not be written. Make room, or choose another place.
  output-not-a-directory: The output must be a directory. Name a new or empty one.
  output-not-a-file: The output must be a file. Give a file name.
  same-file: One file is named for two purposes. Name another file.
  temporary-file-failed: A temporary file could not be used. Set `TMPDIR` to a directory with enough room.
  terminal-input: An archive cannot be read from a terminal. Name a file, or use a pipe.
  terminal-output: An archive cannot be written to a terminal. Name a file, or use a pipe.
  todo-unwritten: The command did its work, but could not write the to-do list. Make the list with `inspect --todo`.

Encryption:
  empty-passphrase: The first line of the passphrase file is empty. Put the passphrase there.
  invalid-identity: The file in --identity has no age key. Give a file that `age-keygen` wrote.
  invalid-passphrase: The passphrase is empty. Choose one.
  invalid-recipient: A recipient is not an age public key. Give one that starts with `age1`.
  key-as-passphrase: A key was given as the passphrase. To encrypt to that key, use --encrypt-to.
  key-required: The archive is encrypted, or its name ends in `.age`. Give a key or a passphrase.
  wrong-key: The key or passphrase does not open the archive. Give the right one.

Damaged archives:
  archive-damaged: Bytes of the archive have changed. Copy it again, or export again.
  archive-invalid: The archive is whole, but its content breaks a rule. Export again.
  archive-too-new: A newer usercopy wrote the archive. [Upgrade](installing.md#upgrading) this host.
  archive-truncated: The end of the archive is missing. Copy it again.
  blob-index-invalid: The list of stored files is wrong. Export again.
  blob-unused: The archive has a file that no row names. Export again.
  column-invalid: A column's name or type is not written as it must be. Export again.
  entry-altered: A part of the zip has changed. Copy the archive again.
  entry-duplicate: The zip has two parts with one name. Export again.
  entry-missing: A part of the zip is missing. Copy the archive again.
  entry-unexpected: The zip has a part that does not belong in it. Remove that part, or export again.
  entry-unreadable: A part of the zip cannot be unpacked. Copy the archive again.
  entry-unsafe: A name in the zip points outside it. Do not use or unpack this archive.
  json-malformed: A part of the archive is not JSON. Export again.
  kind-missing: The archive lacks a kind of data that every user needs. Export again.
  limit-exceeded: The archive is larger than [a limit](../formats/README.md#limits). If you trust it, raise that with --limit.
  manifest-invalid: The archive's table of contents is wrong. Export again.
  not-an-archive: The file is no archive of usercopy. Check its name.
  reference-invalid: A row points at something that is not in the archive. Export again.
  report-invalid: The archive's report is wrong. Export again.
  row-count-mismatch: A table has more or fewer rows than the archive says. Export again.
  row-duplicate: Two rows have the same key. Export again.
  row-malformed: A line of a table is not a row. Export again.
  rule-broken: Rows break a rule of OX, or reach outside the user. Export again.
  table-unknown: The archive has a table that usercopy does not know. Upgrade this host, or export again.

Batches:
  batch-queued: An earlier run left rows in a queue. Run the batch with the same --queue.
  batch-records-damaged: The records in the list's `.progress` directory are damaged. Follow the message.
  batch-running: Another batch works on this list. Wait until it has ended.
  batch-unwritable: The batch cannot write beside the list. Put the list in a writable directory that has room.
  display-name-repeated: An earlier row or a teammate brings the same display name. Give one of them another in the column `display_name`.
  email-repeated: An earlier row or a teammate brings the same address. Give one of them another in the column `email`.
  into-repeated: Two members of a team go into the same user. Give one of them another in the column `into`.
  job-failed: A worker failed on this row. Read the worker's output, and run the batch again.
  job-lost: Redis has lost the job. Run the batch again.
  list-empty: The list has no row below its header. Add one row for each user.
  list-encoding-unclear: The list's encoding is not clear. Name it with --encoding, or save the list as UTF-8.
  list-unreadable: The list is no CSV file, or its header is wrong. Correct what the message names.
  login-repeated: An earlier row or a teammate brings the same login. Give one of them another in the column `login`.
  other-installation: A worker has other installations than the batch. Give both the same connection options.
  queue-unreachable: No connection to Redis could be made. Check --queue, and run the batch again.
  row-invalid: A row has too many cells, or lacks a value. Correct the row.
  rows-failed: Some rows have failed. The result file has the cause for each. Correct them, and run the batch again.
  user-repeated: An earlier row has the same user. Remove one of the rows.

The service and the old command line:
  cannot-listen: The service cannot use its port. Stop the program that has it, or choose another.
  database-update: OX is updating the database. Try again when it has finished.
  invalid-credentials: The login or password is not the master administrator's. Correct it.
  invalid-data: The call lacks the user or a context. Add it.
  invalid-mpasswd: OX's file `mpasswd` has an error. Write it again with OX's `generatempasswd`.
  invalid-tls: The files in --tls-cert and --tls-key cannot be used. Give a PEM certificate and its key.
  no-mpasswd: OX's file `mpasswd` does not exist. Check --ox-config.
  remote: The call was stopped or turned away. If the message names no copy, try again.
  response-timeout: The time in --responsetimeout has passed. Give more time.
  storage: The copy failed. The message has the cause and [one of OX's codes](coming-from-ox.md#checks).
  unreadable-mpasswd: OX's file `mpasswd` cannot be read. Run usercopy as root or as `open-xchange`.
  user-exists: The target has a user with this login. Use `usercopy copy --login`.

Other:
  interrupted: A signal stopped the command. It has taken back its work, unless the message names a copy. Run it again.
  not-usable: Doctor found something that stops the work. Follow its advice.
  unexpected: This is probably a bug in usercopy. Run the command again with --verbose, and report what it prints.
