import type { UserTables } from '#ox';

export type TableName = keyof UserTables;
export type ColumnOf<Name extends TableName> = keyof UserTables[Name] & string;
