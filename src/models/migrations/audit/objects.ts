import type { Catalogue, StoredObject } from '../catalogue.js';
import type { MigrationDialect } from '../dialect.js';
import type { NewNames } from './new-names.js';

function fingerprint(dialect: MigrationDialect, names: NewNames, object: StoredObject): string {
  const words = dialect.words(object.definition).map(names.word);
  // A view goes on calling a renamed column by its old name.
  const isAlias = (index: number): boolean => words[index] === 'as' && words[index - 1] === words[index + 1];
  const plain = words.filter((_, index) => !isAlias(index) && !isAlias(index - 1));
  return JSON.stringify([object.kind, object.table, object.columns, plain]);
}

function renamed(object: StoredObject, names: NewNames): StoredObject {
  const { table, columns } = object;
  if (table === undefined) return object;
  return { ...object, table: names.table(table), columns: columns?.map((column) => names.column(table, column)) };
}

/** The objects that are gone or no longer the same, under their tables' new names. */
export function lostObjects(
  dialect: MigrationDialect,
  names: NewNames,
  before: Catalogue,
  after: Catalogue,
): StoredObject[] {
  const remaining = new Map<string, StoredObject[]>();
  for (const object of after.objects) {
    const key = fingerprint(dialect, names, object);
    remaining.set(key, [...(remaining.get(key) ?? []), object]);
  }
  return before.objects
    .map((object) => renamed(object, names))
    .filter((object) => {
      const kept = remaining.get(fingerprint(dialect, names, object))?.pop();
      return !kept || (object.position !== undefined && BigInt(kept.position ?? 0) < BigInt(object.position));
    });
}
