import type { Column, ColumnType, EnumType, Model, Relation, UniqueKey } from '../metadata.js';
import { isPlainObject } from '../values.js';
import { proseOf } from './comments.js';
import { type Datamodel, type PrismaField, type PrismaKey, type PrismaModel, readDatamodel } from './datamodel.js';
import { checkSearchMarks, hasSearchMark } from './search-mark.js';
import { readUnsupportedFields } from './unsupported.js';

function byName<T extends { readonly name: string }>(items: readonly T[]): Record<string, T> {
  return Object.fromEntries(items.map((item) => [item.name, item]));
}

function named<T extends { readonly name: string }>(items: readonly T[], name: string): T {
  const found = items.find((item) => item.name === name);
  if (!found) throw new Error(`Prisma's data model refers to ${name} and lacks it.`);
  return found;
}

function describeEnum(datamodel: Datamodel, name: string): EnumType {
  const { dbName, values } = named(datamodel.enums, name);
  return {
    name,
    dbName: dbName ?? name,
    values: values.map((value) => ({ name: value.name, dbName: value.dbName ?? value.name })),
  };
}

function literal(type: string, value: unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => literal(type, item));
  if (type === 'Json') return JSON.parse(String(value));
  return type === 'Decimal' || type === 'BigInt' ? String(value) : value;
}

function describeDefault(field: PrismaField): Column['default'] {
  if (field.default === undefined) return undefined;
  if (!isPlainObject(field.default)) return { value: literal(field.type, field.default) };
  const { name, args = [] } = field.default as { name: string; args?: (string | number)[] };
  return { generator: name, ...(args.length > 0 && { args }) };
}

function describeColumn(datamodel: Datamodel, field: PrismaField): Column {
  const isEnum = field.kind === 'enum';
  return {
    name: field.name,
    dbName: field.dbName ?? field.name,
    type: isEnum ? 'Enum' : (field.type as ColumnType),
    enum: isEnum ? describeEnum(datamodel, field.type) : undefined,
    list: field.isList,
    nullable: !field.isRequired,
    native: field.nativeType ? { name: field.nativeType[0], args: field.nativeType[1] } : undefined,
    default: describeDefault(field),
    updatedAt: field.isUpdatedAt || undefined,
    searchIndex: hasSearchMark(field) || undefined,
    description: proseOf(field.documentation),
  };
}

/** The primary key comes first. */
function describeUniques(model: PrismaModel): UniqueKey[] {
  const single = (field: PrismaField): PrismaKey => ({ name: null, fields: [field.name] });
  const keys = [
    ...model.fields.filter((field) => field.isId).map(single),
    ...(model.primaryKey ? [model.primaryKey] : []),
    ...model.fields.filter((field) => field.isUnique).map(single),
    ...model.uniqueIndexes,
  ];
  const uniques = keys
    .filter((key) => key.fields.every((name) => model.fields.some((field) => field.name === name)))
    .map(({ name, fields }) => ({ name: (fields.length > 1 && name) || fields.join('_'), columns: fields }));
  return uniques.filter((key, index) => uniques.findIndex((other) => other.name === key.name) === index);
}

function idOf(model: PrismaModel): readonly string[] {
  return describeUniques(model)[0]?.columns ?? [];
}

function describeRelation(datamodel: Datamodel, model: PrismaModel, field: PrismaField): Relation | undefined {
  const target = datamodel.models.find(({ name }) => name === field.type);
  const opposite = target?.fields.find(
    (other) => other !== field && other.type === model.name && other.relationName === field.relationName,
  );
  // The other side is marked @ignore.
  if (!target || !opposite) return undefined;
  const common = {
    name: field.name,
    target: target.name,
    opposite: opposite.name,
    list: field.isList,
    nullable: !field.isList && !field.isRequired,
    description: proseOf(field.documentation),
  };
  if (field.isList && opposite.isList) {
    // Prisma gives column A to the model whose name sorts first, and within one model to the field whose name does.
    const first = model === target ? field.name < opposite.name : model.name < target.name;
    const joinTable = {
      name: `_${field.relationName}`,
      schema: (first ? model : target).schema ?? undefined,
      own: first ? 'A' : 'B',
      other: first ? 'B' : 'A',
    };
    return { ...common, owner: false, from: idOf(model), to: idOf(target), joinTable };
  }
  if (field.relationFromFields?.length) {
    const to = field.relationToFields ?? [];
    return { ...common, owner: true, from: field.relationFromFields, to, onDelete: field.relationOnDelete };
  }
  return { ...common, owner: false, from: opposite.relationToFields ?? [], to: opposite.relationFromFields ?? [] };
}

function describeModel(
  datamodel: Datamodel,
  model: PrismaModel,
  view: boolean,
  unsupported: readonly PrismaField[] = [],
): Model {
  const columns = model.fields.filter(({ kind }) => kind === 'scalar' || kind === 'enum');
  const relations = model.fields.filter(({ kind }) => kind === 'object');
  const uniques = describeUniques(model);
  const key = uniques.find(({ columns }) => columns.every((name) => named(model.fields, name).isRequired));
  checkSearchMarks(model, !view && key !== undefined);
  return {
    name: model.name,
    table: model.dbName ?? model.name,
    schema: model.schema ?? undefined,
    view,
    columns: byName([...columns, ...unsupported].map((field) => describeColumn(datamodel, field))),
    relations: byName(relations.flatMap((field) => describeRelation(datamodel, model, field) ?? [])),
    key,
    // They never become the key, by which Prisma's client must be able to find a row.
    uniques: [
      ...uniques,
      ...unsupported.filter(({ isId, isUnique }) => isId || isUnique).map(({ name }) => ({ name, columns: [name] })),
    ],
    description: proseOf(model.documentation),
  };
}

export function describeModels(schema: string): Record<string, Model> {
  const datamodel = readDatamodel(schema);
  // Prisma's data model does not tell a view from a table.
  const views = new Set(Array.from(schema.matchAll(/^\s*view\s+(\S+)\s*\{/gm), (match) => match[1]));
  const unsupported = readUnsupportedFields(schema);
  return byName(
    datamodel.models.map((model) =>
      describeModel(datamodel, model, views.has(model.name), unsupported.get(model.name)),
    ),
  );
}
