import { formatSchema } from '../../models/generator/datamodel.js';
import type { Provider } from '../../models/metadata.js';
import { type DatabaseEnum, displayName, type TableName } from './catalogue.js';
import { defaultOf } from './defaults.js';
import { isUnindexedNumber, keyArguments, withArguments } from './key-arguments.js';
import type { ApplicationPlan, PlannedField, PlannedModel, PlannedRelation } from './planned.js';

const quote = JSON.stringify;

export const keylessNote = '// A table without a usable key, which Prisma can read only as a view.';
export const assumedKeyNote = '// A join table. Prisma needs the key below, which the database does not have.';

function fieldList(fields: readonly PlannedField[]): string {
  return `[${fields.map(({ name }) => name).join(', ')}]`;
}

function comment(text: string | undefined): string[] {
  return text ? text.split(/\r?\n|\r/).map((line) => `/// ${line}`) : [];
}

function typeOf({ type, column }: PlannedField, { enums }: ApplicationPlan): string {
  const choices = type?.enum;
  const enumName = choices && [...enums].find(([, each]) => displayName(each) === displayName(choices))?.[0];
  const sqlType = type ? type.unsupported : column.sqlType.replaceAll('"', '');
  const name = sqlType === undefined ? (enumName ?? type?.scalar) : `Unsupported(${quote(sqlType)})`;
  return name + (type?.list ? '[]' : column.nullable ? '?' : '');
}

function renderField(field: PlannedField, model: PlannedModel, plan: ApplicationPlan): string[] {
  const keyIndex = model.keys.findIndex((key) => key.length === 1 && key[0] === field);
  const { ofFields, ofKey } = keyArguments(model, model.keys[keyIndex] ?? []);
  const stated = [ofFields.get(field.column.name), ofKey].filter(Boolean).join(', ');
  const fallback = model.keys.length > 0 ? defaultOf(field) : undefined;
  const parts = [
    field.name,
    typeOf(field, plan),
    keyIndex >= 0 && withArguments(keyIndex === 0 ? '@id' : '@unique', stated),
    fallback && `@default(${fallback})`,
    field.name !== field.column.name && `@map(${quote(field.column.name)})`,
    field.type?.native && `@db.${field.type.native}`,
  ];
  return [...comment(field.column.comment), parts.filter(Boolean).join(' ')];
}

/** Prisma names a foreign key after its table and columns, cut to PostgreSQL's length, and refuses a name twice. */
function constraintName(relation: PlannedRelation, model: PlannedModel, plan: ApplicationPlan): string | undefined {
  const implied = ({ table }: PlannedModel, { link }: PlannedRelation): string | undefined =>
    link && [table.name, ...link.fields.map(({ column }) => column.name)].join('_').slice(0, 58);
  const name = implied(model, relation);
  const rivals = (owner: PlannedModel): PlannedRelation[] =>
    owner.relations.filter((other) => implied(owner, other) === name);
  if (!relation.link) return undefined;
  if (relation.link.constraint) return plan.models.flatMap(rivals).length > 1 ? relation.link.constraint : undefined;
  const isTaken = model.table.schema !== undefined && rivals(model)[0] !== relation;
  return isTaken ? `${relation.name}_relation_fkey`.slice(-63) : undefined;
}

function renderRelation(relation: PlannedRelation, model: PlannedModel, plan: ApplicationPlan): string {
  const { name, label, target, list, optional, link } = relation;
  const constraint = constraintName(relation, model, plan);
  const parts = [
    label && quote(label),
    link && `fields: ${fieldList(link.fields)}, references: ${fieldList(link.references)}, onDelete: ${link.onDelete}`,
    constraint && `map: ${quote(constraint)}`,
  ].filter(Boolean);
  const type = target.name + (list ? '[]' : optional ? '?' : '');
  return `${name} ${type}${parts.length > 0 ? ` @relation(${parts.join(', ')})` : ''}`;
}

function compositeKeys(model: PlannedModel): string[] {
  const { keys, fieldNames } = model;
  return keys.flatMap((key, index) => {
    if (key.length === 1) return [];
    // Prisma names a composite key after its fields, and no field may have that name.
    const implied = key.map(({ name }) => name).join('_');
    const name = fieldNames.claim(implied, `${implied}_key`);
    const { ofFields, ofKey } = keyArguments(model, key);
    const fields = key.map(({ name, column }) => withArguments(name, ofFields.get(column.name)));
    const stated = [`[${fields.join(', ')}]`, name !== implied && `name: ${quote(name)}`, ofKey];
    return `@@${index === 0 ? 'id' : 'unique'}(${stated.filter(Boolean).join(', ')})`;
  });
}

function placement(name: string, table: TableName, withSchemas: boolean): string[] {
  return [
    ...(name === table.name ? [] : [`@@map(${quote(table.name)})`]),
    ...(withSchemas ? [`@@schema(${quote(table.schema)})`] : []),
  ];
}

function renderModel(model: PlannedModel, plan: ApplicationPlan, withSchemas: boolean): string[] {
  const { name, table, keys, fields, relations } = model;
  const isKeyless = keys.length === 0;
  return [
    ...(isKeyless && !table.view ? [keylessNote] : []),
    ...(table.hasAssumedKey ? [assumedKeyNote] : []),
    ...comment(table.comment),
    `${isKeyless ? 'view' : 'model'} ${name} {`,
    ...fields.flatMap((field) => renderField(field, model, plan)),
    ...relations.map((relation) => renderRelation(relation, model, plan)),
    '',
    ...compositeKeys(model),
    ...fields.filter((field) => isUnindexedNumber(model, field)).map((field) => `@@index([${field.name}])`),
    ...placement(name, table, withSchemas),
    '}',
  ];
}

function renderEnum(name: string, choices: DatabaseEnum, withSchemas: boolean): string[] {
  return [`enum ${name} {`, ...choices.labels, '', ...placement(name, choices, withSchemas), '}'];
}

export function renderSchema(plan: ApplicationPlan, provider: Provider): string {
  const places = [...plan.models.map(({ table }) => table), ...plan.enums.values()];
  const schemas = [...new Set(places.flatMap(({ schema }) => schema ?? []))];
  const withSchemas = schemas.some((schema) => schema !== 'public');
  const blocks = [
    ['datasource db {', `provider = "${provider}"`, ...(withSchemas ? [`schemas = ${quote(schemas)}`] : []), '}'],
    ...plan.models.map((model) => renderModel(model, plan, withSchemas)),
    ...Array.from(plan.enums, ([name, choices]) => renderEnum(name, choices, withSchemas)),
  ];
  return formatSchema(`${blocks.map((lines) => lines.join('\n')).join('\n\n')}\n`);
}
