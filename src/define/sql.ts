import { sql as kyselySql, type Sql } from 'kysely';

/** Kysely's tag for SQL, for `field.sql` and `field.aggregate`. A value in it is sent as a parameter. */
export const sql: Sql = kyselySql;
