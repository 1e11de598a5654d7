import { displayName } from '../init/catalogue.js';
import type { PlannedField, PlannedModel } from '../init/planned.js';
import { hasDefault, statedDefault, wantedDefault } from './column-defaults.js';
import { hasType, sourceNative } from './column-types.js';
import { commentLines, removeAttributes, type SchemaDocument } from './document.js';
import { ensureEnum } from './enums.js';
import type { Merge } from './merge.js';
import { foreignKeysOf } from './relations.js';
import { argumentOf, attributeOf, type Block, fieldNames, type Member, newMember, setAttribute } from './syntax.js';

function setDefault(merge: Merge, document: SchemaDocument, member: Member, field: PlannedField): void {
  const wanted = wantedDefault(merge, document, member, field);
  setAttribute(member, '@default', wanted && `@default(${wanted})`);
}

function setType(merge: Merge, document: SchemaDocument, member: Member, { type, column }: PlannedField): void {
  const sql = type ? type.unsupported : column.sqlType.replaceAll('"', '');
  const name = type?.enum ? ensureEnum(document, type.enum).name : type?.scalar;
  member.type = sql === undefined && name ? name : `Unsupported(${JSON.stringify(sql)})`;
  if (type?.list) member.modifier = '[]';
  else if (member.modifier === '[]') member.modifier = column.nullable ? '?' : '';
  const isUpdatedAt = (attribute: string): boolean => attribute === '@updatedAt' && member.type !== 'DateTime';
  removeAttributes(member, (attribute) => attribute.startsWith(document.nativePrefix) || isUpdatedAt(attribute));
  const native = document.provider === merge.snapshot.provider ? type?.native : sourceNative(type?.native);
  if (native) member.attributes.push(document.nativePrefix + native);
}

function addColumn(merge: Merge, { table }: PlannedModel, field: PlannedField): void {
  const { column } = field;
  // Models with a type of this database's own would no longer run on it.
  if (merge.isDerived && !field.type) return;
  const subject = merge.subject(table, `column ${displayName(table)}.${column.name} (${column.sqlType || 'untyped'})`);
  const modelled = merge.models.table(table);
  const written = modelled && merge.models.column(modelled, column.name);
  merge.editTable('new', subject, table, (block, document) => {
    if (document.column(block, column.name)) return false;
    const asStored = !merge.isIntrospected && /^[A-Za-z]\w*$/.test(column.name);
    const name = document.freeName(block, written?.name ?? (asStored ? column.name : field.name));
    const member = newMember(name, { above: commentLines(column.comment), modifier: column.nullable ? '?' : '' });
    if (name !== column.name) member.attributes.push(`@map(${JSON.stringify(column.name)})`);
    setType(merge, document, member, field);
    if (block.kind === 'model') setDefault(merge, document, member, field);
    // The user has added the field already. Where it says the same in other words, no migration should follow.
    if (written && hasType(merge.snapshot.provider, merge.models, written, field)) {
      if (!merge.models.blockOf(written)) member.type = written.type;
      if (hasDefault(merge, merge.models, written, field))
        setAttribute(member, '@default', attributeOf(written, '@default'));
    }
    document.add(block, member);
    return true;
  });
}

/** A relation is optional when one of its columns is, or when some of its values lead nowhere. */
function setNullable(
  document: SchemaDocument,
  block: Block,
  member: Member,
  { table }: PlannedModel,
  nullable: boolean,
): void {
  member.modifier = nullable ? '?' : '';
  const name = document.storedName(member);
  const dangles = table.foreignKeys.some(({ columns, dangling }) => dangling && columns.includes(name));
  for (const { relation, fields } of foreignKeysOf(document, block)) {
    if (fields.includes(member))
      relation.modifier = dangles || fields.some((each) => each?.modifier === '?') ? '?' : '';
  }
}

function followColumn(merge: Merge, model: PlannedModel, block: Block, known: Member, field: PlannedField): void {
  const { snapshot } = merge;
  const { table } = model;
  const { column } = field;
  type Aspect = (member: Member, document: SchemaDocument) => string | undefined;
  const change = (
    text: string,
    aspect: Aspect,
    edit: (member: Member, document: SchemaDocument, block: Block) => void,
  ): void => {
    const before = aspect(known, snapshot);
    merge.editTable('changed', `column ${displayName(table)}.${column.name} ${text}`, table, (block, document) => {
      const member = document.column(block, column.name);
      if (!member) return false;
      if (aspect(member, document) !== before)
        return aspect(member, document) === aspect(known, snapshot) || 'overruled';
      edit(member, document, block);
      return true;
    });
  };

  // Nothing is stored in a view, so its lengths and digits do not matter.
  const suitsView =
    table.view &&
    known.type === field.type?.scalar &&
    !field.type.unsupported &&
    Boolean(field.type.list) === (known.modifier === '[]');
  if (!suitsView && !hasType(snapshot.provider, snapshot, known, field) && (field.type || !merge.isDerived)) {
    const typeOf: Aspect = (member, document) => {
      const choices = document.blockOf(member);
      return choices
        ? document.idOf(document.placeOf(choices))
        : `${member.type} ${merge.isDerived || document.nativeType(member)}`;
    };
    change(`is now ${column.sqlType || 'untyped'}`, typeOf, (member, document) => {
      const before = member.type + member.modifier;
      setType(merge, document, member, field);
      if (before !== member.type + member.modifier && statedDefault(member)) setDefault(merge, document, member, field);
    });
  }
  // A database says of every column of a view that it may be null, and the user may know better.
  if (table.view || (table.hasAssumedKey && block.kind === 'view')) return;
  if (known.modifier !== '[]' && column.nullable !== (known.modifier === '?')) {
    change(
      column.nullable ? 'may now be null' : 'is now required',
      ({ modifier }) => modifier,
      (member, document, block) => setNullable(document, block, member, model, column.nullable),
    );
  }
  if (block.kind === 'model' && !hasDefault(merge, snapshot, known, field)) {
    const text = column.default ?? (column.numbered || column.generated ? 'a generated value' : 'nothing');
    change(`now defaults to ${text}`, statedDefault, (member, document) => setDefault(merge, document, member, field));
  }
}

/** Removes a field, and the keys and indexes that it is part of. */
function removeColumn(document: SchemaDocument, block: Block, member: Member): void {
  const mentions = block.members.filter(
    ({ name, attributes }) =>
      name === '' && fieldNames(argumentOf(attributes[0], 'fields', true)).includes(member.name),
  );
  document.remove(block, member, ...mentions);
}

/** `isUnreadable` tells a column that is there, and that the database user may not see. */
export function followColumns(merge: Merge, model: PlannedModel, isUnreadable: (column: string) => boolean): void {
  const { snapshot } = merge;
  const { table, fields } = model;
  const block = snapshot.table(table);
  if (!block) return;
  const present = new Set(fields.map(({ column }) => snapshot.naming.fold(column.name)));
  for (const name of snapshot.columns(block).map((member) => snapshot.storedName(member))) {
    if (present.has(snapshot.naming.fold(name)) || isUnreadable(name)) continue;
    merge.editTable('gone', `column ${displayName(table)}.${name}`, table, (block, document) => {
      const member = document.column(block, name);
      if (member) removeColumn(document, block, member);
      return true;
    });
  }
  for (const field of fields) {
    const known = snapshot.column(block, field.column.name);
    if (known) followColumn(merge, model, block, known, field);
    else addColumn(merge, model, field);
  }
}
