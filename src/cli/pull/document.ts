import { formatSchema, sourceProvider } from '../../models/generator/datamodel.js';
import { replaceCode } from '../../models/generator/schema-text.js';
import type { Provider } from '../../models/metadata.js';
import type { TableName } from '../init/catalogue.js';
import { Namespace } from '../init/names.js';
import {
  argumentOf,
  attributeName,
  attributeOf,
  type Block,
  blockAttribute,
  itemsOf,
  type Member,
  newMember,
  parseSchema,
  printSchema,
  type SchemaText,
  textOf,
} from './syntax.js';

const DATASOURCE = /^[ \t]*datasource\s+\w+\s*\{[^}]*\}/gm;
const SCHEMAS = /^[ \t]*schemas\s*=\s*(\[[^\]]*\])/m;

/** How a database names things. */
export interface Naming {
  /** The schema of a table that names none. Absent where there are no schemas. */
  readonly defaultSchema?: string;
  /** Equal for two spellings of one name. */
  fold(name: string): string;
  /** Whether the names of tables and enums count as they are spelt, all the same. */
  readonly keepsTableCase?: boolean;
}

export const commentLines = (text: string | undefined): string =>
  text ? text.split(/\r?\n|\r/).reduce((lines, line) => `${lines}/// ${line}\n`, '') : '';

/** A Prisma schema under edit, whose parts are found by their names in the database. */
export class SchemaDocument {
  readonly provider: Provider;
  /** What the attribute of a native type starts with, as `@db.`. */
  readonly nativePrefix: string;
  readonly schemas: string[];
  readonly hasForeignKeys: boolean;
  private readonly text: SchemaText;

  constructor(
    source: string,
    readonly naming: Naming,
  ) {
    let datasource = '';
    replaceCode(source, DATASOURCE, (block) => {
      datasource = block;
      return block;
    });
    this.text = parseSchema(source);
    this.provider = sourceProvider(source);
    this.nativePrefix = `@${/datasource\s+(\w+)/.exec(datasource)?.[1]}.`;
    this.schemas = itemsOf(SCHEMAS.exec(datasource)?.[1]).flatMap((item) => textOf(item) ?? []);
    this.hasForeignKeys = !/^\s*relationMode\s*=\s*"prisma"/m.test(datasource);
  }

  get tables(): Block[] {
    return this.text.blocks.filter(({ kind }) => kind !== 'enum');
  }

  get enums(): Block[] {
    return this.text.blocks.filter(({ kind }) => kind === 'enum');
  }

  placeOf(block: Block): TableName {
    const stated = (name: string): string | undefined => textOf(argumentOf(blockAttribute(block, name), 'name', true));
    return { schema: stated('@@schema') ?? this.naming.defaultSchema, name: stated('@@map') ?? block.name };
  }

  /** Equal for the same table or enum. */
  idOf({ schema, name }: TableName): string {
    return JSON.stringify([schema, this.naming.keepsTableCase ? name : this.naming.fold(name)]);
  }

  table(place: TableName): Block | undefined {
    return this.find(this.tables, place);
  }

  enum(place: TableName): Block | undefined {
    return this.find(this.enums, place);
  }

  private readonly ids = new WeakMap<Block, string>();

  private find(blocks: readonly Block[], place: TableName): Block | undefined {
    const id = this.idOf(place);
    return blocks.find((block) => {
      if (!this.ids.has(block)) this.ids.set(block, this.idOf(this.placeOf(block)));
      return this.ids.get(block) === id;
    });
  }

  /** The model or enum that is a field's type. */
  blockOf({ type }: Member): Block | undefined {
    return this.text.blocks.find(({ name }) => name === type);
  }

  isRelation(member: Member): boolean {
    return (this.blockOf(member)?.kind ?? 'enum') !== 'enum';
  }

  /** A model's fields that are columns, or an enum's values. */
  columns({ members }: Block): Member[] {
    return members.filter((member) => member.name !== '' && !this.isRelation(member));
  }

  /** A column's name in the database, or the label of an enum's value. */
  storedName(member: Member): string {
    return textOf(argumentOf(attributeOf(member, '@map'), 'name', true)) ?? member.name;
  }

  column(block: Block, name: string): Member | undefined {
    const { fold } = this.naming;
    const isNamed = (member: Member): boolean => member.name !== '' && fold(this.storedName(member)) === fold(name);
    return block.members.find((member) => isNamed(member) && !this.isRelation(member));
  }

  nativeType({ attributes }: Member): string | undefined {
    return attributes.find((each) => each.startsWith(this.nativePrefix))?.slice(this.nativePrefix.length);
  }

  /** The first of the names that the block does not use yet. */
  freeName({ members }: Block, ...candidates: [string, ...string[]]): string {
    return new Namespace(members.map(({ name }) => name)).claim(...candidates);
  }

  /** Adds a member after the last of its kind: columns, then relations, then the block's own attributes. */
  add(block: Block, member: Member): void {
    const rank = (each: Member): number => (each.name === '' ? 2 : this.isRelation(each) ? 1 : 0);
    block.members.splice(block.members.findLastIndex((each) => rank(each) <= rank(member)) + 1, 0, member);
  }

  remove(block: Block, ...members: (Member | undefined)[]): void {
    block.members = block.members.filter((member) => !members.includes(member));
  }

  addBlock(kind: Block['kind'], suggested: string, place: TableName, above = ''): Block {
    const { blocks } = this.text;
    const name = new Namespace(blocks.map((block) => block.name)).claim(suggested, `${suggested}Item`);
    const block: Block = { above: `${this.text.below}\n\n${above}`, kind, name, comment: '', members: [], below: '' };
    const state = (target: Block, attribute: string, value: string | undefined): void =>
      void target.members.push(newMember('', { attributes: [`${attribute}(${JSON.stringify(value)})`] }));
    if (name !== place.name) state(block, '@@map', place.name);
    const { defaultSchema } = this.naming;
    // Once one block names its schema, all must.
    if (this.schemas.length === 0 && defaultSchema && place.schema !== defaultSchema) {
      for (const other of blocks) state(other, '@@schema', defaultSchema);
      this.schemas.push(defaultSchema);
    }
    const schema = place.schema ?? this.schemas[0];
    if (this.schemas.length > 0 && schema !== undefined) {
      state(block, '@@schema', schema);
      if (!this.schemas.includes(schema)) this.schemas.push(schema);
    }
    blocks.push(block);
    this.text.below = '\n';
    return block;
  }

  /** Removes a block with the comment that touches it, and the fields that have it as their type. */
  removeBlock(block: Block): void {
    const { blocks } = this.text;
    const kept = block.above.replace(/(?<=^|\n)(?:[ \t]*\/\/[^\n]*\n)+$/, '');
    const next = blocks[blocks.indexOf(block) + 1];
    if (next) next.above = kept + next.above;
    else this.text.below = kept + this.text.below;
    this.text.blocks = blocks.filter((other) => other !== block);
    for (const table of this.tables) this.remove(table, ...table.members.filter(({ type }) => type === block.name));
  }

  /** The models, enums, fields and values, as `Book` and `Book.title`. */
  names(): Set<string> {
    const ofBlock = ({ name, members }: Block): string[] =>
      members.flatMap((member) => (member.name === '' ? [] : `${name}.${member.name}`));
    return new Set(this.text.blocks.flatMap((block) => [block.name, ...ofBlock(block)]));
  }

  toString(): string {
    const schemas = `schemas = ${JSON.stringify(this.schemas)}`;
    const withSchemas = (block: string): string =>
      SCHEMAS.test(block) ? block.replace(SCHEMAS, () => schemas) : block.replace(/\s*\}$/, () => `\n${schemas}\n}`);
    const text = printSchema(this.text);
    return formatSchema(this.schemas.length > 0 ? replaceCode(text, DATASOURCE, withSchemas) : text);
  }
}

export function removeAttributes(member: Member, isUnwanted: (name: string) => boolean): void {
  member.attributes = member.attributes.filter((attribute) => !isUnwanted(attributeName(attribute)));
}
