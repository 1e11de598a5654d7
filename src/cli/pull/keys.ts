import { displayName } from '../init/catalogue.js';
import { isUnindexedNumber, type KeyArguments, keyArguments, withArguments } from '../init/key-arguments.js';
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

function addKey(
  document: SchemaDocument,
  block: Block,
  columns: readonly string[],
  isFirst: boolean,
  { ofFields, ofKey }: KeyArguments,
): boolean {
  const keys = keysOf(document, block);
  const members = columns.flatMap((name) => document.column(block, name) ?? []);
  if (members.length < columns.length || members.some((member) => unsupportedSql(member) !== undefined)) return false;
  if (keys.some((key) => sameColumns(document, key.columns, columns))) return false;
  const canBePrimary = !keys.some(({ isPrimary }) => isPrimary) && members.every(({ modifier }) => modifier === '');
  const kind = isFirst && canBePrimary ? 'id' : 'unique';
  if (members.length === 1) {
    (members[0] as Member).attributes.unshift(
      withArguments(`@${kind}`, [...ofFields.values(), ofKey].filter(Boolean).join(', ')),
    );
    return true;
  }
  // Prisma names a composite key after its fields, and no field may have that name.
  const names = members.map(({ name }) => name);
  const name = document.freeName(block, names.join('_'), `${names.join('_')}_key`);
  const fields = names.map((field, index) => withArguments(field, ofFields.get(columns[index] as string)));
  const stated = [`[${fields.join(', ')}]`, name !== names.join('_') && `name: "${name}"`, ofKey].filter(Boolean);
  document.add(block, newMember('', { attributes: [`@@${kind}(${stated.join(', ')})`] }));
  return true;
}

function addIndex(document: SchemaDocument, block: Block, column: string): boolean {
  const field = document.column(block, column)?.name;
  const startsWithIt = ({ name, attributes: [attribute] }: Member): boolean =>
    name === '' && fieldNames(argumentOf(attribute, 'fields', true))[0] === field;
  if (field === undefined || block.members.some(startsWithIt)) return false;
  document.add(block, newMember('', { attributes: [`@@index([${field}])`] }));
  return true;
}

export function followKeys(merge: Merge, model: PlannedModel): void {
  const { table, keys } = model;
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
    const stated = keyArguments(model, keys[index] ?? []);
    const lengthless = { ofFields: new Map<string, string>() };
    merge.editTable(
      'new',
      text,
      table,
      (block, document) =>
        block.kind === 'model' &&
        addKey(document, block, columns, index === 0, document.provider === snapshot.provider ? stated : lengthless),
    );
  }
  for (const { column } of model.fields.filter((field) => isUnindexedNumber(model, field)))
    merge.editTable('new', undefined, table, (block, document) => addIndex(document, block, column.name));
}
