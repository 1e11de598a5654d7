import { displayName } from '../init/catalogue.js';
import type { PlannedModel } from '../init/planned.js';
import { unsupportedSql } from './column-types.js';
import type { SchemaDocument } from './document.js';
import type { Merge } from './merge.js';
import { argumentOf, attributeName, type Block, fieldNames, type Member, newMember, setAttribute } from './syntax.js';

export interface DeclaredKey {
  readonly isPrimary: boolean;
  /** By their names in the database. */
  readonly columns: readonly string[];
  remove(): void;
}

/** A model's primary and unique keys. A partial one is no key, and is left alone. */
export function keysOf(document: SchemaDocument, block: Block): DeclaredKey[] {
  const storedName = (field: string): string =>
    document.storedName(block.members.find(({ name }) => name === field) ?? newMember(field));
  return block.members.flatMap((member) =>
    member.attributes.flatMap((attribute): DeclaredKey[] => {
      const name = attributeName(attribute);
      if (!/^@@?(id|unique)$/.test(name) || argumentOf(attribute, 'where')) return [];
      const fields = member.name ? [member.name] : fieldNames(argumentOf(attribute, 'fields', true));
      const remove = (): void => (member.name ? setAttribute(member, name, undefined) : document.remove(block, member));
      return [{ isPrimary: name.endsWith('id'), columns: fields.map(storedName), remove }];
    }),
  );
}

/** Whether two lists have the same columns, in any order. */
export function sameColumns({ naming }: SchemaDocument, a: readonly string[], b: readonly string[]): boolean {
  return a.length === b.length && a.every((name) => b.some((other) => naming.fold(other) === naming.fold(name)));
}

function addKey(document: SchemaDocument, block: Block, columns: readonly string[], isFirst: boolean): boolean {
  const keys = keysOf(document, block);
  const members = columns.flatMap((name) => document.column(block, name) ?? []);
  if (members.length < columns.length || members.some((member) => unsupportedSql(member) !== undefined)) return false;
  if (keys.some((key) => sameColumns(document, key.columns, columns))) return false;
  const canBePrimary = !keys.some(({ isPrimary }) => isPrimary) && members.every(({ modifier }) => modifier === '');
  const kind = isFirst && canBePrimary ? 'id' : 'unique';
  if (members.length === 1) {
    (members[0] as Member).attributes.unshift(`@${kind}`);
    return true;
  }
  // Prisma names a composite key after its fields, and no field may have that name.
  const names = members.map(({ name }) => name);
  const name = document.freeName(block, names.join('_'), `${names.join('_')}_key`);
  const label = name === names.join('_') ? '' : `, name: "${name}"`;
  document.add(block, newMember('', { attributes: [`@@${kind}([${names.join(', ')}]${label})`] }));
  return true;
}

export function followKeys(merge: Merge, { table, keys }: PlannedModel): void {
  const { snapshot } = merge;
  const block = snapshot.table(table);
  if (table.view || block?.kind !== 'model') return;
  const same = (a: readonly string[], b: readonly string[]): boolean => sameColumns(snapshot, a, b);
  const subject = (columns: readonly string[]): string => `key ${displayName(table)} (${columns.join(', ')})`;
  const usable = keys.map((key) => key.map(({ column }) => column.name));
  const primary = usable[0] && same(usable[0], table.primaryKey) ? usable[0] : undefined;
  const known = keysOf(snapshot, block);
  const holds = ({ isPrimary, columns }: DeclaredKey): boolean => {
    if (![table.primaryKey, ...table.uniques].some((key) => same(key, columns))) return false;
    if (isPrimary && primary) return same(primary, columns);
    if (isPrimary) return columns.every((name) => snapshot.column(block, name)?.modifier === '');
    const hasBecomePrimary = primary && same(primary, columns);
    return !hasBecomePrimary || known.some((key) => key.isPrimary && same(key.columns, columns));
  };
  for (const { isPrimary, columns } of known.filter((key) => !holds(key))) {
    merge.editTable('gone', `${isPrimary ? 'primary' : 'unique'} ${subject(columns)}`, table, (block, document) => {
      keysOf(document, block)
        .find((key) => key.isPrimary === isPrimary && same(key.columns, columns))
        ?.remove();
      return true;
    });
  }
  for (const [index, columns] of usable.entries()) {
    const text = merge.subject(table, `${columns === primary ? 'primary' : 'unique'} ${subject(columns)}`);
    merge.editTable(
      'new',
      text,
      table,
      (block, document) => block.kind === 'model' && addKey(document, block, columns, index === 0),
    );
  }
}
