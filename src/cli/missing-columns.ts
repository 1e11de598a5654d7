// The check at start-up that the database has what the models name. `check` and `pull` compare far more, at more cost.
import { StartupError } from '../errors/startup.js';
import type { Model, Provider } from '../models/metadata.js';
import { type Connection, quoteText, withConnection } from '../models/migrations/connection.js';
import { locate } from '../models/migrations/database-url.js';
import { providerTraits } from '../models/providers.js';
import type { Field, Registry } from '../registry/compiled.js';
import type { Operand, Step } from '../registry/conditions.js';

interface ColumnRow {
  readonly schema: string | null;
  readonly table: string;
  /** Null for a table without columns. */
  readonly column: string | null;
}

function readPostgres({ query }: Connection, tables: readonly string[]): Promise<ColumnRow[]> {
  return query(`
    select n.nspname as schema, c.relname as "table", a.attname as "column"
    from pg_catalog.pg_class c join pg_catalog.pg_namespace n on n.oid = c.relnamespace
      left join pg_catalog.pg_attribute a on a.attrelid = c.oid and a.attnum > 0 and not a.attisdropped
    where c.relkind in ('r', 'p', 'f', 'v', 'm') and c.relname in (${tables.map(quoteText)})`);
}

async function readSqlite({ query }: Connection, tables: readonly string[]): Promise<ColumnRow[]> {
  const read = (names: readonly string[]): Promise<ColumnRow[]> =>
    query(`
      select null as schema, listed.value as "table", info.name as "column"
      from json_each(${quoteText(JSON.stringify(names))}) listed, pragma_table_xinfo(listed.value) info`);
  // A view over a missing table fails the whole statement. It counts as missing itself.
  return read(tables).catch(async () => (await Promise.all(tables.map((name) => read([name]).catch(() => [])))).flat());
}

async function readMysql({ query }: Connection, tables: readonly string[]): Promise<ColumnRow[]> {
  const rows = await query<ColumnRow & { foldsTables: number }>(`
    select null as \`schema\`, cast(table_name as char) as \`table\`, cast(column_name as char) as \`column\`,
      @@lower_case_table_names as foldsTables
    from information_schema.columns where table_schema = database()`);
  return rows.filter(({ table, foldsTables }) => Number(foldsTables) > 0 || tables.includes(table));
}

/** Each is one statement that only reads, so that it runs behind a pooler and on a standby. */
const readers: Record<Provider, (connection: Connection, tables: readonly string[]) => Promise<ColumnRow[]>> = {
  mysql: readMysql,
  postgresql: readPostgres,
  sqlite: readSqlite,
};

/** The models, columns and relations that a serializer reads or writes. */
function servedParts({ versions, policies, userModel }: Registry): Set<object | undefined> {
  const parts = new Set<object | undefined>([userModel]);
  const addColumns = (model: Model, names: readonly string[]): void => {
    parts.add(model).add(policies.get(model.name)?.softDelete);
    for (const name of names) parts.add(model.columns[name]);
  };
  const addStep = ({ relation, from, to }: Step): void => {
    parts.add(relation);
    addColumns(from, relation.from);
    addColumns(to, relation.to);
  };
  const addOperand = (operand: Operand | undefined): void => {
    parts.add(operand?.column);
    if (operand?.kind === 'related') addStep(operand.step);
    if (operand?.kind === 'expression') for (const input of Object.values(operand.inputs)) addOperand(input);
  };
  const addField = (field: Field): void => {
    if (field.kind === 'relation') for (const step of field.steps) addStep(step);
    else if (field.kind === 'computed') for (const { operand } of field.needs.columns) addOperand(operand);
    else addOperand(field.operand);
  };
  for (const { model, fields } of [...versions.values()].flatMap(({ serializers }) => serializers)) {
    if (model) addColumns(model, model.key?.columns ?? []);
    for (const field of fields.values()) addField(field);
  }
  return parts;
}

interface MissingColumn {
  /** As `the column book.title (Book.title)`. */
  readonly subject: string;
  readonly isServed: boolean;
}

async function findMissing(url: string, registry: Registry): Promise<MissingColumn[]> {
  const location = locate(url);
  const { foldName, defaultSchema } = providerTraits[location.provider];
  const models = Object.values(registry.models.models);
  const joins = models.flatMap((model) =>
    Object.values(model.relations).flatMap((relation) =>
      relation.joinTable?.own === 'A' ? { model, relation, ...relation.joinTable } : [],
    ),
  );
  if (models.length === 0) return [];
  const tables = [...models.map(({ table }) => table), ...joins.map(({ name }) => name)];
  const rows = await withConnection(url, (connection) => readers[location.provider](connection, tables));
  const id = (...names: (string | null | undefined)[]): string => foldName(JSON.stringify(names));
  const present = new Set(rows.flatMap(({ schema, table, column }) => [id(schema, table), id(schema, table, column)]));
  const home = location.schema || defaultSchema;
  const has = (schema: string | undefined, ...names: string[]): boolean =>
    present.has(id(home && (schema ?? home), ...names));

  const served = servedParts(registry);
  const ofModels = models.flatMap((model): MissingColumn[] => {
    const { name, schema, table, view } = model;
    if (!has(schema, table))
      return [{ subject: `the ${view ? 'view' : 'table'} ${table} (${name})`, isServed: served.has(model) }];
    return Object.values(model.columns)
      .filter(({ dbName }) => !has(schema, table, dbName))
      .map((column) => ({
        subject: `the column ${table}.${column.dbName} (${name}.${column.name})`,
        isServed: served.has(column),
      }));
  });
  const ofJoins = joins
    .filter(({ schema, name }) => !has(schema, name))
    .map(({ model, relation, name }) => ({
      subject: `the table ${name} (${model.name}.${relation.name})`,
      isServed:
        served.has(relation) ||
        served.has(registry.models.models[relation.target]?.relations[relation.opposite] ?? relation),
    }));
  return [...ofModels, ...ofJoins];
}

const usualRemedy =
  'If the database was changed outside Diptych, run `npx diptych pull`; if the models were, `npx diptych migrate`. ' +
  'Otherwise check DATABASE_URL.';

/** Throws if the API needs something that is missing. What only the models name is a warning, as the API still works. */
export async function requireColumns(
  url: string,
  registry: Registry,
  warn: (message: string) => void,
  remedy = usualRemedy,
): Promise<void> {
  const missing = await findMissing(url, registry);
  if (missing.length === 0) return;
  const sorted = missing.toSorted((a, b) => Number(b.isServed) - Number(a.isServed));
  const named = sorted.slice(0, 20).map(({ subject }) => subject);
  const message =
    `The database lacks ${named.join(', ')}${missing.length > named.length ? ` and ${missing.length - named.length} more` : ''}. ` +
    remedy;
  if (sorted[0]?.isServed) throw new StartupError(message);
  warn(message);
}
