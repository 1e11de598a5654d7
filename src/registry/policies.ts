import type { Column, Model, Relation } from '../models/metadata.js';
import { own } from '../models/values.js';
import { type Catalog, columnsOf, targetOf } from './catalog.js';
import type { DeleteRule, Policy } from './compiled.js';
import type { PolicyDeclaration } from './declarations.js';
import { Place } from './faults.js';

const schemaRules = {
  Cascade: 'cascade',
  Restrict: 'protect',
  NoAction: 'protect',
  SetNull: 'setNull',
  SetDefault: 'setDefault',
} as const satisfies Record<NonNullable<Relation['onDelete']>, DeleteRule>;

const deleteRules: readonly string[] = ['cascade', 'protect', 'setNull', 'setDefault', 'doNothing'];

function softDeleteColumn(model: Model, name: string, place: Place): Column {
  const column = own(model.columns, name) ?? place.unknown(`column of ${model.name}`, name, Object.keys(model.columns));
  if (column.type === 'Boolean' ? !column.nullable : column.type === 'DateTime' && column.nullable) return column;
  return place.fail(`"${name}" cannot mark a deleted row. Name a Boolean column, or an optional DateTime.`);
}

function onDelete(
  catalog: Catalog,
  model: Model,
  stated: Readonly<Record<string, DeleteRule>>,
  place: Place,
): Policy['onDelete'] {
  const inbound = Object.values(model.relations).filter(
    (relation) => !relation.owner && !relation.joinTable && !targetOf(catalog.models, relation).view,
  );
  const names = inbound.map(({ name }) => name);
  for (const name of Object.keys(stated)) {
    if (!names.includes(name)) place.unknown(`relation whose rows point at ${model.name}`, name, names);
  }
  return inbound.map((relation) => {
    const target = targetOf(catalog.models, relation);
    const opposite = target.relations[relation.opposite] as Relation;
    const declared = own(stated, relation.name);
    const columns = columnsOf(target, relation.to);
    const here = place.at(`onDelete.${relation.name}`);
    if (declared && !deleteRules.includes(declared)) here.unknown('rule', declared, deleteRules);
    if (declared === 'setNull' && !columns.some((column) => column.nullable)) {
      here.fail(`${target.name}.${opposite.name} is required. Make it optional, or choose another rule.`);
    }
    if (declared === 'setDefault' && !columns.every((column) => column.default && 'value' in column.default)) {
      here.fail(`${target.name}.${relation.to.join(', ')} has no @default value. Give it one, or choose another rule.`);
    }
    const rule = declared ?? schemaRules[opposite.onDelete ?? (opposite.nullable ? 'SetNull' : 'Restrict')];
    return { relation, rule, declared: declared !== undefined };
  });
}

export function compilePolicies(catalog: Catalog, declarations: readonly PolicyDeclaration[]): Map<string, Policy> {
  const stated = new Map<string, PolicyDeclaration['options']>();
  for (const declaration of declarations) {
    if (declaration?.declares !== 'policy') new Place('createApi, policies').fail('make each one with policy().');
    const place = new Place(`Policy of ${declaration.model}`);
    catalog.model(declaration.model, place);
    place.checkOptions(declaration.options, ['scope', 'softDelete', 'onDelete']);
    if (stated.has(declaration.model)) place.fail('the model has two policies. Merge them into one.');
    stated.set(declaration.model, declaration.options);
  }
  return new Map(
    Object.values(catalog.models.models).map((model): [string, Policy] => {
      const { scope, softDelete, onDelete: rules = {} } = stated.get(model.name) ?? {};
      const place = new Place(`Policy of ${model.name}`);
      const policy: Policy = {
        model,
        scope: scope === undefined ? undefined : catalog.rule(model, scope, place.at('scope')),
        softDelete: softDelete === undefined ? undefined : softDeleteColumn(model, softDelete, place),
        onDelete: onDelete(catalog, model, rules, place),
      };
      return [model.name, policy];
    }),
  );
}

/** Whether some caller may not see some row. */
export function hidesRows({ scope, softDelete }: Policy): boolean {
  return softDelete !== undefined || (scope !== undefined && !(scope.fixed?.kind === 'constant' && scope.fixed.value));
}
