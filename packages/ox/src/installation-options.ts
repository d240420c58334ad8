/** Names an OX installation, and how to reach it from here. */
export interface InstallationOptions {
  /** OX's configuration directory. Default: `/opt/open-xchange/etc`. */
  readonly oxConfig?: string | undefined;
  /** `mysql://user:password@host:port/configdb`. Wins over the configuration directory's `configdb.properties`. */
  readonly configdb?: string | undefined;
  /** Database hosts as OX knows them (`host`, `host:port`, or `*` for all), and the `host[:port]` to use instead. */
  readonly databaseHosts?: Readonly<Record<string, string>> | undefined;
  /** Directories of local filestores as OX knows them, and where they are mounted here. */
  readonly filestorePaths?: Readonly<Record<string, string>> | undefined;
  /** Use a filestore even though the files that the database names are not in it. */
  readonly trustFilestore?: boolean | undefined;
  /** TLS to every database server. Without it, OX's `dbconnector.yaml` decides. */
  readonly databaseTls?: DatabaseTls | undefined;
}

export interface DatabaseTls {
  /** Paths of PEM files. */
  readonly ca?: string | undefined;
  readonly cert?: string | undefined;
  readonly key?: string | undefined;
  /** Whether the server's certificate and name are checked. Default: true. */
  readonly verify?: boolean | undefined;
}
