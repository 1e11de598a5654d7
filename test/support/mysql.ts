import { type Connection, withConnection } from '../../src/models/migrations/connection.js';

/** The MariaDB or MySQL server that tests use. Its user must be allowed to make databases. */
export const mysqlUrl = process.env.TEST_MYSQL_URL ?? 'mysql://root@127.0.0.1:3306';

export const mysqlDatabaseUrl = (name: string): string => Object.assign(new URL(mysqlUrl), { pathname: name }).href;

export function administerMysql(sql: string): Promise<void> {
  return withConnection(mysqlUrl, (connection) => connection.run(sql));
}

/** It has no template databases, so each table is made again from its definition. */
export function copyMysqlDatabase(from: string, to: string): Promise<void> {
  return withConnection(mysqlDatabaseUrl(to), async ({ query, run }) => {
    const tables = await query<{ name: string }>(
      `select table_name as name from information_schema.tables where table_schema = '${from}' and table_type = 'BASE TABLE'`,
    );
    await run('set foreign_key_checks = 0');
    for (const { name } of tables) {
      const [shown] = await query<{ 'Create Table': string }>(`show create table ${from}.\`${name}\``);
      await run(`${shown?.['Create Table']}; insert into \`${name}\` select * from ${from}.\`${name}\``);
    }
  });
}

/** Changing a table is slow, so only those whose counter has moved are set back. */
export async function setNextIds({ query, run }: Connection, tables: readonly string[], next: number): Promise<void> {
  for (const table of tables) {
    const [shown] = await query<{ 'Create Table': string }>(`show create table \`${table}\``);
    if (!shown?.['Create Table'].includes(` AUTO_INCREMENT=${next} `))
      await run(`alter table \`${table}\` auto_increment = ${next}`);
  }
}

export function dropMysqlDatabases(prefix: string): Promise<void> {
  return withConnection(mysqlUrl, async ({ query, run }) => {
    const all = await query<{ name: string }>('select schema_name as name from information_schema.schemata');
    for (const { name } of all.filter(({ name }) => name.startsWith(prefix))) await run(`drop database ${name}`);
  });
}
