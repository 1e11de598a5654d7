import type { PothosPrismaDatamodel } from '@pothos/plugin-prisma';
import type { Model, Models } from '../../models/metadata.js';
import { unsupportedType } from '../../models/text-types.js';

type PluginModel = PothosPrismaDatamodel['datamodel']['models'][string];

function describeModel(model: Model): PluginModel {
  const [soleKey] = model.key?.columns.length === 1 ? model.key.columns : [];
  const columns = Object.values(model.columns)
    .filter((column) => !unsupportedType(column))
    .map((column) => ({
      name: column.name,
      kind: column.enum ? 'enum' : 'scalar',
      type: column.enum?.name ?? column.type,
      isRequired: !column.nullable,
      isList: column.list,
      hasDefaultValue: column.default !== undefined,
      isId: column.name === soleKey,
      isUnique: model.uniques.some((key) => key.columns.length === 1 && key.columns[0] === column.name),
    }));
  const relations = Object.values(model.relations).map((relation) => ({
    name: relation.name,
    kind: 'object',
    type: relation.target,
    isRequired: !relation.nullable,
    isList: relation.list,
    hasDefaultValue: false,
    isId: false,
    isUnique: false,
    relationFromFields: relation.owner ? relation.from : [],
  }));
  return {
    fields: [...columns, ...relations],
    // The plugin refuses a model with no key, so a view without one gets an empty key.
    primaryKey: soleKey ? null : { name: model.key?.name ?? null, fields: model.key?.columns ?? [] },
    uniqueIndexes: model.uniques
      .filter((key) => key.columns.length > 1)
      .map((key) => ({ name: key.name, fields: key.columns })),
  };
}

/** What Pothos's Prisma plugin would get from its own generator. */
export function datamodelOf({ models }: Models): PothosPrismaDatamodel {
  const described = Object.values(models).map((model) => [model.name, describeModel(model)] as const);
  return { datamodel: { models: Object.fromEntries(described) } };
}
