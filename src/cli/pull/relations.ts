import { providerTraits } from '../../models/providers.js';
import { displayName, type ForeignKey, type TableName } from '../init/catalogue.js';
import type { PlannedModel, PlannedRelation } from '../init/planned.js';
import type { SchemaDocument } from './document.js';
import { keysOf, sameColumns } from './keys.js';
import type { Merge } from './merge.js';
import {
  argumentOf,
  attributeOf,
  type Block,
  blockAttribute,
  fieldNames,
  itemsOf,
  type Member,
  newMember,
  setAttribute,
} from './syntax.js';

/** A relation, from the side that holds the columns. One that the models no longer have is undefined. */
interface StatedForeignKey {
  readonly relation: Member;
  readonly target: Block;
  readonly fields: readonly (Member | undefined)[];
  readonly references: readonly (Member | undefined)[];
}

type ForeignKeyColumns = Pick<ForeignKey, 'columns' | 'target' | 'references'>;

const labelOf = (member: Member): string | undefined => argumentOf(attributeOf(member, '@relation'), 'name', true);

export function foreignKeysOf(document: SchemaDocument, block: Block): StatedForeignKey[] {
  return block.members.flatMap((relation) => {
    const attribute = attributeOf(relation, '@relation');
    const target = argumentOf(attribute, 'fields') && document.blockOf(relation);
    if (!target) return [];
    const listed = ({ members }: Block, argument: string): (Member | undefined)[] =>
      fieldNames(argumentOf(attribute, argument)).map((field) => members.find(({ name }) => name === field));
    return { relation, target, fields: listed(block, 'fields'), references: listed(target, 'references') };
  });
}

function oppositeOf(block: Block, relation: Member, target: Block): Member | undefined {
  return target.members.find(
    (other) => other !== relation && other.type === block.name && labelOf(other) === labelOf(relation),
  );
}

export function removeRelation(document: SchemaDocument, block: Block, relation: Member): void {
  const target = document.blockOf(relation);
  if (target) document.remove(target, oppositeOf(block, relation, target));
  document.remove(block, relation);
}

function linkOf(document: SchemaDocument, { target, fields, references }: StatedForeignKey): ForeignKeyColumns {
  const stored = (member: Member | undefined): string => (member ? document.storedName(member) : '');
  return { columns: fields.map(stored), target: document.placeOf(target), references: references.map(stored) };
}

/** Equal for the same foreign key. */
function idOf(document: SchemaDocument, { columns, target, references }: ForeignKeyColumns): string {
  const pairs = columns.map((column, index) => document.naming.fold(JSON.stringify([column, references[index]])));
  return `${document.idOf(target)}${pairs.sort()}`;
}

function find(document: SchemaDocument, block: Block, link: ForeignKeyColumns): StatedForeignKey | undefined {
  return foreignKeysOf(document, block).find((key) => idOf(document, linkOf(document, key)) === idOf(document, link));
}

const isUnique = (document: SchemaDocument, block: Block, columns: readonly string[]): boolean =>
  keysOf(document, block).some((key) => sameColumns(document, key.columns, columns));

/** Whether Prisma accepts the relation. */
function isSound(document: SchemaDocument, key: StatedForeignKey): boolean {
  const { target, fields, references } = key;
  const agree = fields.every((field, index) => field && field.type === references[index]?.type);
  return agree && isUnique(document, target, linkOf(document, key).references);
}

/** Removes the relations whose columns or keys are gone, and makes a list of one that is no longer one-to-one. */
export function repairRelations(document: SchemaDocument): void {
  for (const block of document.tables) {
    for (const key of foreignKeysOf(document, block)) {
      const opposite = oppositeOf(block, key.relation, key.target);
      if (!isSound(document, key)) removeRelation(document, block, key.relation);
      else if (opposite && !isUnique(document, block, linkOf(document, key).columns)) opposite.modifier = '[]';
    }
  }
}

function addRelation(
  document: SchemaDocument,
  block: Block,
  planned: PlannedRelation,
  link: ForeignKeyColumns,
): boolean {
  const target = document.table(link.target);
  const canRelate = (each: Block): boolean => each.kind === 'model' && !blockAttribute(each, '@@ignore');
  if (!target || !canRelate(block) || !canRelate(target) || find(document, block, link)) return false;
  // Prisma wants the columns in the order of the key that they point at.
  const order = keysOf(document, target).find((key) => sameColumns(document, key.columns, link.references))?.columns;
  const references = (order ?? link.references).map((name) => document.column(target, name));
  const fields = references.map((reference) => {
    const position = link.references.findIndex((name) => document.column(target, name) === reference);
    return document.column(block, link.columns[position] ?? '');
  });
  const name = document.freeName(block, planned.name, `related_${planned.name}`);
  const isOptional = planned.optional || fields.some((field) => field?.modifier === '?');
  const relation = newMember(name, { type: target.name, modifier: isOptional ? '?' : '' });
  if (!isSound(document, { relation, target, fields, references })) return false;

  const hasRivals = block === target || block.members.some(({ type }) => type === target.name);
  const label = hasRivals ? [JSON.stringify(`${block.name}_${name}`)] : [];
  const list = (members: readonly (Member | undefined)[]): string =>
    `[${members.map((each) => each?.name).join(', ')}]`;
  const stated = [
    ...label,
    `fields: ${list(fields)}`,
    `references: ${list(references)}`,
    `onDelete: ${planned.link?.onDelete}`,
  ];
  relation.attributes.push(`@relation(${stated.join(', ')})`);
  document.add(block, relation);
  const noun = planned.opposite?.name ?? name;
  const modifier = planned.opposite?.list || !isUnique(document, block, link.columns) ? '[]' : '?';
  const attributes = label.map((text) => `@relation(${text})`);
  document.add(
    target,
    newMember(document.freeName(target, noun, `${noun}_by_${name}`), { type: block.name, modifier, attributes }),
  );
  return true;
}

function deleteRuleOf({ relation, fields }: StatedForeignKey): string {
  const implied = fields.every((field) => field?.modifier === '?') ? 'SetNull' : 'Restrict';
  return argumentOf(attributeOf(relation, '@relation'), 'onDelete') ?? implied;
}

function followDeleteRule(
  merge: Merge,
  table: TableName,
  link: ForeignKeyColumns,
  known: StatedForeignKey,
  rule: string,
  subject: string,
): void {
  const before = deleteRuleOf(known);
  if (
    providerTraits[merge.snapshot.provider].restrictsAlways &&
    rule === 'Restrict' &&
    before !== 'Cascade' &&
    before !== 'SetNull'
  )
    return;
  merge.editTable('changed', `${subject} now has onDelete: ${rule}`, table, (block, document) => {
    const key = find(document, block, link);
    if (!key || deleteRuleOf(key) === rule) return false;
    if (deleteRuleOf(key) !== before) return 'overruled';
    const others = itemsOf(attributeOf(key.relation, '@relation')).filter((item) => !/^onDelete\b/.test(item));
    setAttribute(key.relation, '@relation', `@relation(${[...others, `onDelete: ${rule}`].join(', ')})`);
    return true;
  });
}

export function followRelations(merge: Merge, { table, relations }: PlannedModel): void {
  const { snapshot } = merge;
  const block = snapshot.table(table);
  if (table.view || block?.kind !== 'model' || !snapshot.hasForeignKeys || table.hidesConstraints) return;
  const subject = ({ columns, target }: ForeignKeyColumns): string =>
    `foreign key ${displayName(table)} (${columns.join(', ')}) to ${displayName(target)}`;
  const present = new Set(table.foreignKeys.map((key) => idOf(snapshot, key)));
  for (const known of foreignKeysOf(snapshot, block)) {
    const link = linkOf(snapshot, known);
    // A relation to a view never has a foreign key.
    if (known.target.kind === 'view' || present.has(idOf(snapshot, link))) continue;
    merge.editTable('gone', subject(link), table, (block, document) => {
      const key = find(document, block, link);
      if (key) removeRelation(document, block, key.relation);
      return true;
    });
  }
  for (const planned of relations) {
    if (!planned.link) continue;
    const { fields, references, onDelete } = planned.link;
    const [columns, referenced] = [fields, references].map((each) => each.map(({ column }) => column.name));
    const link = { columns: columns ?? [], target: planned.target.table, references: referenced ?? [] };
    const known = find(snapshot, block, link);
    if (known) followDeleteRule(merge, table, link, known, onDelete, subject(link));
    else
      merge.editTable('new', merge.subject(table, subject(link)), table, (block, document) =>
        addRelation(document, block, planned, link),
      );
  }
}
