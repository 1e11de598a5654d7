import pluralize from 'pluralize';
import { createType } from '../fields/index.js';
import type { Model } from '../models/metadata.js';
import { own } from '../models/values.js';
import { compileActions } from './action-set.js';
import { compileAggregates } from './aggregates.js';
import type { KeyPart, Resource, Serializer } from './compiled.js';
import { ALWAYS, all } from './conditions.js';
import type { AccessRules, ViewSetOptions } from './declarations.js';
import { ErrorLocation } from './error-location.js';
import { compileLink } from './link-actions.js';
import { compileListing, findField } from './listing.js';
import { camelCase, pascalCase } from './names.js';
import { checkOptionShapes } from './option-shapes.js';
import { compileParents } from './parents.js';
import { asSerializer, type VersionScope } from './scope.js';
import { compileSerializer } from './serializers.js';
import { ownColumns } from './uniques.js';

export const viewSetLocation = (name: string): ErrorLocation => new ErrorLocation(`Viewset "${name}"`);

function compileLookup(
  scope: VersionScope,
  serializer: Serializer,
  model: Model,
  names: ViewSetOptions['lookup'],
  location: ErrorLocation,
): readonly KeyPart[] {
  if (names === undefined) return serializer.key;
  const columns = [names].flat().flatMap((name) => {
    const field = findField(scope, serializer, name);
    const statesRule =
      field && scope.fieldList(serializer.declaration).fields.get(field.name)?.options.canRead !== undefined;
    if (field && (statesRule || !field.readable))
      location.fail(`"${name}" is hidden from some callers, and a lookup would reveal it. Use another.`);
    const column = own(model.columns, name);
    return field ? ownColumns(field) : column ? [column] : location.unknown('field', name, serializer.fields.keys());
  });
  const covers = (unique: readonly string[]): boolean =>
    unique.every((name) => columns.some((column) => column.name === name));
  const uniques = [
    ...model.uniques.map((unique) => unique.columns),
    ...serializer.uniques.map((rule) => rule.columns.map(({ name }) => name)),
  ];
  if (!uniques.some(covers)) location.fail('it could match several rows. Name a unique field, or declare it unique.');
  return columns.map((column) => scope.keyPart(model, column, serializer.declaration));
}

/** A plain viewset's detail actions take any text as their id. */
function textLookup(): KeyPart[] {
  const column = { name: 'id', dbName: 'id', type: 'String', list: false, nullable: false } as const;
  return [{ name: 'id', column, type: createType('text', { trim: false }) }];
}

/** What one row of a viewset is called. The first viewset of a model takes the model's name. */
export function singularOf(scope: VersionScope, name: string, options: ViewSetOptions): string {
  const { singular, serializer } = options;
  if (options.singleton) return camelCase(singular ?? name);
  const model = serializer?.model;
  const isPrimary = model !== undefined && scope.primaryResource.get(model) === name;
  return camelCase(singular ?? (isPrimary ? model : pluralize.singular(camelCase(name))));
}

export function compileResource(
  scope: VersionScope,
  name: string,
  options: ViewSetOptions,
  access: Required<AccessRules>,
): Resource {
  const location = viewSetLocation(name);
  const declaration = options.serializer && asSerializer(options.serializer, location);
  const model =
    declaration &&
    (scope.modelOf(declaration) ?? location.fail('its serializer has no model. Use viewSet() with actions.'));
  const asNamed = camelCase(name);
  const singular = singularOf(scope, name, options);
  const plural = asNamed === singular ? `${asNamed}List` : asNamed;
  const serializer = declaration && compileSerializer(scope, declaration, pascalCase(singular));
  const { topLevel = true, singleton = false } = options;
  for (const [option, value] of Object.entries({ topLevel, singleton }))
    if (typeof value !== 'boolean') location.fail(`"${option}" must be true or false.`);
  if (singleton && options.lookup) location.fail('a singleton is found by its "scope". Remove "lookup".');
  if (singleton && options.aggregate) location.fail('a singleton has no list to total. Remove "aggregate".');
  checkOptionShapes(options, location);
  const actions = compileActions({
    options,
    access,
    singular,
    plural,
    spell: scope.compilation.spell,
    location,
    serializer: (declared, hint) => declared && compileSerializer(scope, scope.resolve(declared, location), hint),
    rule: (declared, at) => scope.compilation.rule(model ?? at.fail('a list needs a model.'), declared, at),
    link: (declared, at) => compileLink(scope, model, declared, at),
  });
  const { description = serializer?.description, performCreate, performUpdate, performDestroy } = options;
  const base = {
    name,
    singular,
    plural,
    description,
    topLevel,
    singleton,
    options: { ...options },
    performCreate,
    performUpdate,
    performDestroy,
  };
  if (!serializer || !model) {
    const builtIn = [...actions.values()].find(({ kind }) => kind !== 'custom');
    if (singleton || !topLevel) location.fail('"singleton" and "topLevel" need a model. Use genericViewSet().');
    if (builtIn) location.fail(`"${builtIn.name}" needs a model. Use genericViewSet(serializer, …).`);
    return { ...base, actions, lookup: textLookup(), lookupScope: ALWAYS, parents: [] };
  }

  for (const action of actions.values()) {
    const here = location.at(`action "${action.name}"`);
    if (action.kind === 'events' && !model.key) actions.delete(action.name);
    else if (!model.key && (action.detail || action.kind.startsWith('bulk'))) {
      here.fail(
        `${model.name} has no key to look a row up by. Use genericViewSet(serializer, { mixins: [mixins.list] }).`,
      );
    }
    if (action.kind === 'custom') continue;
    if (model.view && action.writes) here.fail(`${model.name} is a view. Use readOnlyModelViewSet.`);
    if (action.output && action.output.model !== model)
      here.fail(`its serializer is not for ${model.name}. Use one that is.`);
    if (action.kind === 'restore' && !scope.policy(model).softDelete) {
      here.fail(`${model.name} has no soft delete to undo. Give its policy "softDelete", or remove mixins.restore.`);
    }
  }
  const parents = compileParents(scope, serializer, options, location);
  const lookup = compileLookup(scope, serializer, model, options.lookup, location.at('lookup'));
  const lookupRules = options.lookup ? lookup.flatMap(({ column }) => scope.operand(model, column).readRules) : [];
  const listing = compileListing(scope, serializer, model, options, location);
  const aggregate = actions.get('aggregate');
  if (options.aggregate && aggregate) {
    const context = { scope, serializer, model, location: location.at('aggregate') };
    const aggregates = compileAggregates(context, listing, options.aggregate, actions.get('list')?.output);
    actions.set('aggregate', { ...aggregate, aggregates });
  }
  return {
    ...base,
    actions,
    serializer,
    parents,
    listing,
    lookup,
    lookupScope: all(lookupRules.map((rule) => ({ kind: 'rule', rule }))),
    scope: options.scope === undefined ? undefined : scope.compilation.rule(model, options.scope, location.at('scope')),
  };
}
