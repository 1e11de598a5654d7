import { pascalCase } from '../../registry/names.js';
import { type DatabaseEnum, displayName, isEnumName } from '../init/catalogue.js';
import { snakeName } from '../init/names.js';
import { typeNamespace } from '../init/type-names.js';
import type { SchemaDocument } from './document.js';
import type { Merge } from './merge.js';
import { type Block, type Member, newMember } from './syntax.js';

export function enumValue(document: SchemaDocument, block: Block, label: string): Member | undefined {
  return document.columns(block).find((value) => document.storedName(value) === label);
}

function addValue(document: SchemaDocument, block: Block, { labels }: DatabaseEnum, position: number): boolean {
  const label = labels[position] as string;
  if (enumValue(document, block, label)) return false;
  const isName = isEnumName(label) && !block.members.some(({ name }) => name === label);
  const name = isName ? label : document.freeName(block, snakeName(label, 'value', position).toUpperCase());
  const previous = position > 0 ? enumValue(document, block, labels[position - 1] as string) : undefined;
  const value = newMember(name, { attributes: isName ? [] : [`@map(${JSON.stringify(label)})`] });
  block.members.splice(previous ? block.members.indexOf(previous) + 1 : 0, 0, value);
  return true;
}

/** The enum's block, which is added when a column first needs it. */
export function ensureEnum(document: SchemaDocument, choices: DatabaseEnum): Block {
  const known = document.enum(choices);
  if (known) return known;
  const name = snakeName(choices.name, 'enum', 0);
  const block = document.addBlock('enum', pascalCase(typeNamespace().claim(name, `${name}_choice`)), choices);
  for (const position of choices.labels.keys()) addValue(document, block, choices, position);
  return block;
}

export function followEnumValues(merge: Merge, enums: readonly DatabaseEnum[]): void {
  for (const choices of enums) {
    const known = merge.snapshot.enum(choices);
    if (!known) continue;
    const edit = (
      kind: 'new' | 'gone',
      label: string,
      change: (document: SchemaDocument, block: Block) => boolean,
    ): void =>
      merge.edit(kind, `value "${label}" of enum ${displayName(choices)}`, (document) => {
        const block = document.enum(choices);
        return block !== undefined && change(document, block);
      });
    for (const label of merge.snapshot.columns(known).map((value) => merge.snapshot.storedName(value))) {
      if (choices.labels.includes(label)) continue;
      edit('gone', label, (document, block) => {
        document.remove(block, enumValue(document, block, label));
        return true;
      });
    }
    for (const [position, label] of choices.labels.entries()) {
      edit('new', label, (document, block) => addValue(document, block, choices, position));
    }
  }
}

/** The ids of the enums that some field has. */
export function usedEnums(document: SchemaDocument): Set<string> {
  const types = new Set(document.tables.flatMap(({ members }) => members.map(({ type }) => type)));
  return new Set(
    document.enums.filter(({ name }) => types.has(name)).map((block) => document.idOf(document.placeOf(block))),
  );
}

/** Call it once the columns are followed, so that none of the database's still has such a type. */
export function removeGoneEnums(merge: Merge, enums: readonly DatabaseEnum[]): void {
  const { snapshot } = merge;
  const present = new Set(enums.map((each) => snapshot.idOf(each)));
  for (const place of snapshot.enums.map((block) => snapshot.placeOf(block))) {
    if (present.has(snapshot.idOf(place))) continue;
    merge.edit('gone', `enum ${displayName(place)}`, (document) => {
      const block = document.enum(place);
      if (!block) return false;
      if (document.tables.some(({ members }) => members.some(({ type }) => type === block.name))) return 'overruled';
      document.removeBlock(block);
      return true;
    });
  }
}
