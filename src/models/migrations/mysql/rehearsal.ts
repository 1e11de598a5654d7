// MySQL commits each change of a table by itself. So a script first runs on copies, in the same database, which needs no
// right beyond those of a migration.
import type { Connection } from '../connection.js';
import { type Definition, listEntries, readDefinitions } from './catalogue.js';
import type { Scope } from './scope.js';
import { type MigrationSession, reasonOf, withSettings } from './session.js';
import type { ScriptStatement } from './statements.js';
import { backquote, nameList } from './syntax.js';
import { readTable } from './table-definition.js';
import { COPY_PREFIX, CopyNames, unqualified } from './table-names.js';

/** The copies. Whatever goes in or comes out has the real names. */
export interface Rehearsal {
  readonly connection: Connection;
  readonly names: CopyNames;
  definitions(): Promise<Definition[]>;
}

/** The copies could not be made, which says nothing of the script. */
export class CopyError extends Error {}

const isCopy = ({ name }: { name: string }): boolean => name.startsWith(COPY_PREFIX);

/** Those of an interrupted run too. */
async function dropCopies(connection: Connection): Promise<void> {
  const copies = (await listEntries(connection)).filter(isCopy);
  const drops = ['view', 'table'].flatMap((kind) => {
    const names = copies.flatMap((copy) => (copy.kind === kind ? copy.name : []));
    return names.length > 0 ? `drop ${kind} ${nameList(names)};` : [];
  });
  if (drops.length > 0)
    await connection.run(`set foreign_key_checks = 0; ${drops.join('')} set foreign_key_checks = 1`);
}

export async function readOriginals({ connection, database, patiently }: MigrationSession): Promise<Definition[]> {
  const definitions = await patiently(async () =>
    readDefinitions(
      connection,
      (await listEntries(connection)).filter((entry) => !isCopy(entry)),
    ),
  );
  return definitions.map((definition) => ({ ...definition, sql: unqualified(definition.sql, database) }));
}

async function copyTables(
  { connection, patiently }: MigrationSession,
  { copied, filled }: Scope,
  names: CopyNames,
): Promise<void> {
  await connection.run('set foreign_key_checks = 0');
  for (const table of copied.filter(({ kind }) => kind === 'table')) {
    const { columns, engine = '' } = readTable(table.sql);
    // The copy of any other would write to the same rows.
    if (!/^(?:InnoDB|MyISAM|Aria|MEMORY|CSV|ARCHIVE)$/i.test(engine))
      throw new CopyError(`${table.name} is a ${engine} table`);
    await connection.run(names.toCopies(table.sql));
    if (!filled.has(table)) continue;
    const list = nameList(columns.flatMap(({ name, attributes }) => (attributes.generation ? [] : name)));
    const [from, to] = [backquote(table.name), backquote(names.table(table.name) as string)];
    // Rows that were stored in a lax mode are copied as they are.
    const insert = `insert ignore into ${to} (${list}) select ${list} from ${from}`;
    await patiently(() => connection.run(insert));
  }
  await connection.run('set foreign_key_checks = 1');
}

/** A view may use another, so those that fail get further turns. One that is broken already is left out. */
async function copyDependents(connection: Connection, { copied }: Scope, names: CopyNames): Promise<void> {
  const create = ({ sql }: Definition): Promise<void> =>
    connection.run(names.toCopies(sql)).catch((error: { errno?: number }) => {
      // Naming another user as the definer takes a right of its own.
      if (error.errno !== 1227) throw error;
      return connection.run(names.toCopies(sql.replace(/\bDEFINER=(?:`(?:[^`]|``)*`@?)+/, '')));
    });
  let views = copied.filter(({ kind }) => kind === 'view');
  for (let count = Infinity; views.length < count; ) {
    count = views.length;
    const failed: Definition[] = [];
    for (const view of views) {
      await create(view).catch((error: { errno?: number }) => {
        if (![1054, 1146, 1356].includes(error.errno ?? 0)) throw error;
        failed.push(view);
      });
    }
    views = failed;
  }
  for (const trigger of copied.filter(({ kind }) => kind === 'trigger')) await create(trigger);
}

/** In this session a temporary table hides each original, should a statement name one in a way that was not foreseen. */
async function hideOriginals(connection: Connection, { copied }: Scope): Promise<void> {
  const hidden = copied.filter(({ kind }) => kind !== 'trigger');
  for (const { name } of hidden)
    await connection.run(`create temporary table ${backquote(name)} (hidden int primary key)`);
}

export async function withRehearsal<T>(
  session: MigrationSession,
  originals: readonly Definition[],
  scope: Scope,
  statements: readonly ScriptStatement[],
  work: (rehearsal: Rehearsal) => Promise<T>,
): Promise<T> {
  const { connection, url, database } = session;
  const [server] = await connection.query<{ folds: number }>('select @@lower_case_table_names as folds');
  const names = new CopyNames(
    originals.flatMap(({ kind, name }) => (kind === 'trigger' ? [] : name)),
    [...scope.copied, ...statements].map(({ sql }) => sql),
    (name) => (server?.folds ? name.toLowerCase() : name),
  );
  const definitions = async (): Promise<Definition[]> =>
    (await readDefinitions(connection, (await listEntries(connection)).filter(isCopy))).map(
      ({ kind, name, table, sql }) => ({
        kind,
        name: names.fromCopies(name),
        table: table && names.fromCopies(table),
        sql: names.fromCopies(unqualified(sql, database), true),
      }),
    );
  const named = (error: Error): never => {
    throw Object.assign(error, { sqlMessage: names.fromCopies(reasonOf(error)) });
  };
  await dropCopies(connection);
  try {
    // A session of its own, so that the script's settings end with it.
    return await withSettings(url, async (own) => {
      try {
        await copyTables(session, scope, names);
        await copyDependents(connection, scope, names);
        await hideOriginals(own, scope);
      } catch (error) {
        throw 'errno' in (error as Error) ? new CopyError(names.fromCopies(reasonOf(error))) : error;
      }
      const onCopies: Connection = {
        provider: own.provider,
        query: <Result>(sql: string) => own.query<Result>(names.toCopies(sql)).catch(named),
        run: (sql) => own.run(names.toCopies(sql)).catch(named),
      };
      return work({ connection: onCopies, names, definitions });
    });
  } finally {
    await connection.run('set foreign_key_checks = 1');
    await dropCopies(connection);
  }
}
