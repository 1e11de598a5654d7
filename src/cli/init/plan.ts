// Decides what each table becomes: a model with readable names, and a resource.

import { pascalCase } from '../../registry/names.js';
import {
  type DatabaseEnum,
  type DatabaseSchema,
  type DatabaseTable,
  displayName,
  type Omission,
  type TableColumn,
} from './catalogue.js';
import { Namespace, plural, singular, snakeName } from './names.js';
import { planManyToMany, withAssumedKey } from './plan-joins.js';
import { planRelations } from './plan-relations.js';
import type { ApplicationPlan, PlannedField, PlannedModel } from './planned.js';
import { secretColumns } from './secrets.js';
import { typeNamespace } from './type-names.js';

/** What the API's own URLs, query parameters and JavaScript objects already mean. */
export const reservedResources = ['auth', 'docs', 'openapi', 'index', 'base', 'schema', 'v1', 'v2'];
const reservedFields = ['constructor', 'prototype', 'declares'];

function planFields(table: DatabaseTable, names: Namespace, secrets: ReadonlySet<TableColumn>): PlannedField[] {
  return table.columns.map((column, position) => {
    const name = snakeName(column.name, 'column', position);
    return {
      name: reservedFields.includes(name) ? names.claim(`${name}_value`) : names.claim(name),
      type: column.type,
      hidden: column.type === undefined || secrets.has(column),
      column,
    };
  });
}

const isKnownToPrisma = ({ type }: PlannedField): boolean => type !== undefined && !type.unsupported;

function planKeys(table: DatabaseTable, fields: readonly PlannedField[]): PlannedField[][] {
  const isKeyPart = (field: PlannedField): boolean =>
    isKnownToPrisma(field) && !field.type?.list && field.type?.scalar !== 'Json';
  const distinct = new Map([table.primaryKey, ...table.uniques].map((names) => [names.join('\0'), names]));
  const keys = [...distinct.values()]
    .map((names) => names.map((name) => fields.find(({ column }) => column.name === name)))
    .filter((key): key is PlannedField[] => key.length > 0 && key.every((field) => field && isKeyPart(field)));
  const first = keys.find((key) => key.every(({ column }) => !column.nullable));
  return first ? [first, ...keys.filter((key) => key !== first)] : [];
}

function planModels(tables: readonly DatabaseTable[], types: Namespace): PlannedModel[] {
  const resources = new Namespace(reservedResources);
  const secrets = secretColumns(tables);
  const bases = tables.map((table, position) => snakeName(table.name, 'table', position));
  const nouns = bases.map(singular);
  // GraphQL lists a noun that has no plural as `staffList`.
  for (const noun of nouns) if (plural(noun) === noun) types.reserve(`${noun}_list`);
  return tables.map((table, position) => {
    const [base, noun] = [bases[position] as string, nouns[position] as string];
    const isShared = tables.some((other, index) => nouns[index] === noun && other.schema !== table.schema);
    const prefix = isShared && table.schema !== 'public' ? `${snakeName(table.schema ?? '', 'schema', 0)}_` : '';
    const name = types.claim(prefix + noun, `${prefix}${noun}_${table.view ? 'view' : 'item'}`);
    const fieldNames = new Namespace();
    const fields = planFields(table, fieldNames, secrets);
    return {
      table,
      name: pascalCase(name),
      singular: prefix + noun,
      resource: resources.claim(prefix + plural(base), plural(name)),
      fields,
      fieldNames,
      keys: planKeys(table, fields),
      relations: [],
      manyToMany: [],
    };
  });
}

/** Links and cursors show a row's key, so a row whose key is a secret cannot be served at all. */
function refusal({ table, fields, keys }: PlannedModel): string | undefined {
  if (keys[0]?.some(({ hidden }) => hidden)) return 'its key looks like a secret';
  if (table.hasAssumedKey) return 'it is a join table without a key, so it is served only as a list at each end';
  return fields.every(({ hidden }) => hidden) || !fields.some(isKnownToPrisma)
    ? 'none of its columns can be shown'
    : undefined;
}

function whyHidden({ column, type }: PlannedField): string {
  if (!type) return `Prisma has no type for what it holds (${column.sqlType || 'untyped'})`;
  const isRequired = !column.nullable && column.default === undefined && !column.numbered && !column.generated;
  return `it looks like a secret${isRequired ? '; it is required, so a create is refused unless a hook sets it' : ''}`;
}

/** Withdraws the resource of a model that cannot be served, and says what is missing from one that can. */
function settle(model: PlannedModel): Omission[] {
  const subject = displayName(model.table);
  const reason = refusal(model);
  if (reason) {
    model.resource = undefined;
    return [{ subject, reason }];
  }
  const omissions = model.fields
    .filter(({ hidden }) => hidden)
    .map((field) => ({ subject: `${subject}.${field.column.name}`, reason: whyHidden(field) }));
  const isKeyless = model.keys.length === 0 && !model.table.view;
  const keyless = { subject, reason: 'it has no usable key, so it is served as a list only, without relations' };
  return isKeyless ? [keyless, ...omissions] : omissions;
}

function planEnums(models: readonly PlannedModel[], types: Namespace): Map<string, DatabaseEnum> {
  const used = models.flatMap(({ fields }) => fields.flatMap(({ type }) => type?.enum ?? []));
  const distinct = [...new Map(used.map((each) => [displayName(each), each])).values()];
  return new Map(
    distinct.map((each, position) => {
      const name = snakeName(each.name, 'enum', position);
      return [pascalCase(types.claim(name, `${name}_choice`)), each];
    }),
  );
}

export function planApplication(
  catalogue: DatabaseSchema,
  tables = catalogue.tables.map(withAssumedKey),
): ApplicationPlan {
  const types = typeNamespace();
  const models = planModels(tables, types);
  const unlinked = planRelations(models);
  const omissions = [...catalogue.omissions, ...models.flatMap(settle), ...unlinked];
  const joins = planManyToMany(models);
  // A key is assumed only for a table that does join two others.
  const notJoin = models.findIndex((model) => model.table.hasAssumedKey && !joins.includes(model));
  if (notJoin >= 0) return planApplication(catalogue, tables.with(notJoin, catalogue.tables[notJoin] as DatabaseTable));
  const described = models.filter(({ fields }) => fields.some(isKnownToPrisma));
  return { models: described, enums: planEnums(described, types), omissions };
}
