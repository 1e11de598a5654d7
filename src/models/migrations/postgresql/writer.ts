import type { Catalogue } from '../catalogue.js';
import { quoteName, quoteText } from '../connection.js';
import { createdByEngine } from '../engine.js';
import {
  changedActions,
  changesType,
  constraintSql,
  createIndex,
  differenceOf,
  isIndex,
  type SchemaChanges,
  type ScriptWriter,
  storedKey,
  withActions,
} from '../plan/changes.js';
import { inSafeOrder, renameTablesAndColumns } from '../plan/rename-structure.js';
import type { Renamed, Renames } from '../plan/renames.js';
import {
  idOf,
  type SqlColumn,
  type SqlEnum,
  type SqlKey,
  type SqlName,
  type SqlTable,
  type Structure,
  sqlName,
} from '../plan/structure.js';
import { alterColumn, columnSql } from './alter-column.js';

function renames(before: Structure, all: Renames): string[] {
  const values = before.enums.flatMap((type) =>
    inSafeOrder(all.values.filter(({ owner }) => owner === type.name)).map(
      ({ from, to }) => `ALTER TYPE ${sqlName(type)} RENAME VALUE ${quoteText(from)} TO ${quoteText(to)}`,
    ),
  );
  const located = all.enums.map((each) => ({
    ...each,
    schema: before.enums.find(({ name }) => name === each.from)?.schema,
  }));
  const enums = inSafeOrder(located).map(
    ({ schema, from, to }) => `ALTER TYPE ${sqlName({ schema, name: from })} RENAME TO ${quoteName(to)}`,
  );
  return [...values, ...enums, ...renameTablesAndColumns(before, all)];
}

function hasType({ type }: SqlColumn, { name }: SqlEnum): boolean {
  return type.replace(/\[\]$/, '').endsWith(quoteName(name));
}

/** Whether nothing in the migration could be refused, so that a part of it may commit early. */
function onlyAdds({ tables, altered }: SchemaChanges): boolean {
  return (
    tables.removed.length === 0 &&
    altered.every(
      ({ columns, keys }) =>
        columns.removed.length + keys.removed.length + keys.added.length === 0 &&
        columns.added.every((column) => !column.isRequired || column.default) &&
        columns.kept.every((pair) => !changesType(pair) && pair.from.isRequired === pair.to.isRequired),
    )
  );
}

/** PostgreSQL cannot remove a value, nor use one in the transaction that adds it. Both are possible with a new type. */
function planEnums(changes: SchemaChanges): { first: string[]; replaced: SqlEnum[]; last: string[] } {
  const { added, removed, kept } = differenceOf(changes.before.enums, changes.after.enums, idOf);
  const columns = changes.after.tables.flatMap((table) => table.columns);
  const retyped = changes.altered.flatMap((change) => change.columns.kept.filter(changesType));
  const newLabels = ({ from, to }: Renamed<SqlEnum>): string[] =>
    to.labels.filter((label) => !from.labels.includes(label));
  const usesAtOnce = (pair: Renamed<SqlEnum>): boolean =>
    newLabels(pair).some(
      (label) =>
        retyped.some(({ to }) => hasType(to, pair.to)) ||
        columns.some((column) => hasType(column, pair.to) && column.default?.includes(quoteText(label))),
    );
  const shrinks = ({ from, to }: Renamed<SqlEnum>): boolean => from.labels.some((label) => !to.labels.includes(label));
  const commits = kept.some(usesAtOnce) && !kept.some(shrinks) && onlyAdds(changes);
  const replaced = kept.filter((pair) => shrinks(pair) || (usesAtOnce(pair) && !commits)).map(({ to }) => to);
  const values = kept
    .filter(({ to }) => !replaced.includes(to))
    .flatMap((pair) =>
      newLabels(pair).map((label) => {
        const next = pair.to.labels
          .slice(pair.to.labels.indexOf(label))
          .find((each) => pair.from.labels.includes(each));
        const place = next === undefined ? '' : ` BEFORE ${quoteText(next)}`;
        return `ALTER TYPE ${sqlName(pair.to)} ADD VALUE IF NOT EXISTS ${quoteText(label)}${place}`;
      }),
    );
  const old = (type: SqlEnum): SqlName => ({ ...type, name: `${type.name.slice(0, 59)}_old` });
  return {
    replaced,
    first: [
      ...values,
      ...(commits ? ['COMMIT'] : []),
      ...replaced.map((type) => `ALTER TYPE ${sqlName(type)} RENAME TO ${quoteName(old(type).name)}`),
      ...[...added, ...replaced].map(
        (type) => `CREATE TYPE ${sqlName(type)} AS ENUM (${type.labels.map(quoteText).join(', ')})`,
      ),
    ],
    last: [...removed, ...replaced.map(old)].map((type) => `DROP TYPE ${sqlName(type)}`),
  };
}

function addKey(table: SqlTable, key: SqlKey, name = key.name ?? '', definition = constraintSql(key)): string {
  return isIndex(key)
    ? createIndex(table, key)
    : `ALTER TABLE ${sqlName(table)} ADD CONSTRAINT ${quoteName(name)} ${definition}`;
}

function changes(all: SchemaChanges, stored: Catalogue | undefined): string[][] {
  const { tables, altered } = all;
  const enums = planEnums(all);
  const isRetyped = (pair: Renamed<SqlColumn>): boolean =>
    changesType(pair) || enums.replaced.some((type) => hasType(pair.from, type));
  const isForeign = (key: SqlKey): boolean => key.kind === 'foreign key';

  function dropKey(table: SqlTable, key: SqlKey): string {
    const { name = key.name ?? '', isConstraint = !isIndex(key) } = storedKey(stored, table, key) ?? {};
    return isConstraint
      ? `ALTER TABLE ${sqlName(table)} DROP CONSTRAINT IF EXISTS ${quoteName(name)}`
      : `DROP INDEX IF EXISTS ${sqlName({ schema: table.schema, name })}`;
  }

  /** Whether these columns change type, or lose the key that a foreign key rests on. */
  function isDisturbed(table: SqlName, names: readonly string[], asTarget: boolean): boolean {
    const change = altered.find((each) => idOf(each.table) === idOf(table));
    const losesKey = change?.keys.removed.some(
      (key) => !isForeign(key) && key.kind !== 'index' && `${key.columns}` === `${names}`,
    );
    return Boolean(
      (asTarget && losesKey) || change?.columns.kept.some((pair) => names.includes(pair.to.name) && isRetyped(pair)),
    );
  }

  const [dropLinks, addLinks, keyNames] = [
    [] as string[],
    [] as string[],
    [] as (Renamed & { table: SqlTable; key: SqlKey })[],
  ];
  for (const { table, keys } of altered) {
    const disturbed = keys.kept.filter(
      ({ to }) =>
        to.target && (isDisturbed(table, to.columns, false) || isDisturbed(to.target, to.target.columns, true)),
    );
    const again = [...disturbed, ...changedActions(keys)];
    dropLinks.push(
      ...[...keys.removed.filter(isForeign), ...disturbed.map(({ from }) => from)].map((key) => dropKey(table, key)),
    );
    for (const pair of again) {
      const own = storedKey(stored, table, pair.from);
      addLinks.push(
        addKey(
          table,
          pair.to,
          own?.name === pair.from.name ? undefined : own?.name,
          own && withActions(own.definition, pair),
        ),
      );
    }
    addLinks.push(
      ...keys.added
        .filter((key) => isForeign(key) && !again.some(({ to }) => to === key))
        .map((key) => addKey(table, key)),
    );
    for (const pair of keys.kept.filter((each) => !disturbed.includes(each))) {
      const { from, to } = pair;
      const isOurs = !stored || storedKey(stored, table, from)?.name === from.name;
      if (isOurs && from.name && to.name && from.name !== to.name)
        keyNames.push({ table, key: to, from: from.name, to: to.name });
    }
  }
  const steps = altered.flatMap(({ table, columns }) =>
    columns.kept.map((pair) => alterColumn(table, pair, isRetyped(pair), stored)),
  );
  const keysOf = (
    list: readonly SqlTable[],
    wanted: (key: SqlKey) => boolean,
    write: (table: SqlTable, key: SqlKey) => string,
  ): string[] => list.flatMap((table) => table.keys.filter(wanted).map((key) => write(table, key)));
  const [removedKeys, addedKeys] = (['removed', 'added'] as const).map((side) =>
    altered.map(({ table, keys }) => ({ ...table, keys: keys[side] })),
  ) as [SqlTable[], SqlTable[]];

  return [
    enums.first,
    [
      ...dropLinks,
      ...keysOf(tables.removed, isForeign, dropKey),
      ...keysOf(removedKeys, (key) => !isForeign(key), dropKey),
    ],
    altered.flatMap(({ table, columns }) =>
      columns.removed.map(({ name }) => `ALTER TABLE ${sqlName(table)} DROP COLUMN ${quoteName(name)}`),
    ),
    tables.removed.map((table) => `DROP TABLE ${sqlName(table)}`),
    inSafeOrder(keyNames).map(({ table, key, from, to }) =>
      isIndex(key)
        ? `ALTER INDEX ${sqlName({ schema: table.schema, name: from })} RENAME TO ${quoteName(to)}`
        : `ALTER TABLE ${sqlName(table)} RENAME CONSTRAINT ${quoteName(from)} TO ${quoteName(to)}`,
    ),
    ...([0, 1, 2] as const).map((step) => steps.flatMap((each) => each[step])),
    enums.last,
    altered.flatMap(({ table, columns }) =>
      columns.added.map((column) => `ALTER TABLE ${sqlName(table)} ADD COLUMN ${columnSql(column)}`),
    ),
    ...tables.added.map((table) => [
      `CREATE TABLE ${sqlName(table)} (\n    ${table.columns.map(columnSql).join(',\n    ')}\n)`,
    ]),
    keysOf([...addedKeys, ...tables.added], (key) => !isForeign(key), addKey),
    [...addLinks, ...keysOf(tables.added, isForeign, addKey)],
  ];
}

export const postgresqlWriter: ScriptWriter = {
  create: createdByEngine('postgresql'),
  renames,
  scratch: async () => undefined,
  changes,
};
