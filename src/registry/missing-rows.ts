// `createMissing`: the serializer by which a relation makes a row of its slug alone.
import type { Column, Model } from '../models/metadata.js';
import { columnsOf } from './catalog.js';
import type { CreateMissing, RelationField } from './compiled.js';
import type { Step } from './conditions.js';
import type { FieldOptions, SerializerDeclaration } from './declarations.js';
import type { FieldContext } from './field-base.js';
import { equivalentSources } from './field-rules.js';
import { isReverse } from './foreign-keys.js';
import { pascalCase } from './names.js';

// These read declarations, as the serializer may be one that is still being compiled.

function optionsOf(
  { scope }: FieldContext,
  declaration: SerializerDeclaration,
  sources: readonly string[],
): FieldOptions[] {
  return [...scope.fieldList(declaration).fields].flatMap(([name, { declares, options }]) =>
    declares !== 'computed' && declares !== 'sql' && sources.includes(options.source ?? name) ? [options] : [],
  );
}

function writesColumn(context: FieldContext, declaration: SerializerDeclaration, column: Column): boolean {
  const isGenerated = column.default !== undefined && 'generator' in column.default;
  return optionsOf(context, declaration, [column.name]).some(({ readOnly = isGenerated, set }) => !readOnly && !set);
}

function unfilledColumns(
  context: FieldContext,
  model: Model,
  declaration: SerializerDeclaration,
  slug: Column,
): string[] {
  const { create, validate } = context.scope.fieldList(declaration).options;
  return Object.values(create || validate ? {} : model.columns).flatMap((column) => {
    const isOptional = column.nullable || column.list || column.updatedAt || column.default;
    const isFilled = optionsOf(context, declaration, equivalentSources(model, column.name)).some(
      (options) => options.set || options.default !== undefined,
    );
    return column === slug || isOptional || isFilled ? [] : [column.name];
  });
}

/** The smallest unique constraint that the slug and the server's own values fill, as a tenant's id and a name do. */
function namingColumns(
  context: FieldContext,
  model: Model,
  declaration: SerializerDeclaration,
  slug: Column,
): string[] | undefined {
  const isSet = (name: string): boolean =>
    !model.columns[name]?.nullable &&
    optionsOf(context, declaration, equivalentSources(model, name)).some(({ set }) => set);
  return model.uniques
    .map(({ columns }) => [...columns])
    .filter((names) => names.includes(slug.name) && names.every((name) => name === slug.name || isSet(name)))
    .sort((one, other) => one.length - other.length)[0];
}

export function compileCreateMissing(
  context: FieldContext,
  field: RelationField,
  options: FieldOptions,
): CreateMissing {
  const { scope } = context;
  const location = context.location.at('createMissing');
  const { relation, to: model } = field.steps.at(-1) as Step;
  const [part, second] = field.key;
  if (field.write !== 'link') location.fail('it is for a relation that is written by slug. Remove it.');
  if (isReverse(relation))
    location.fail(`each row of ${model.name} belongs to one parent. Use field.nested with write: 'nested'.`);
  if (!part || second || (options.slug === undefined && part.column.default))
    return location.fail(`say which column of ${model.name} the client sends, as in slug: 'name'.`);
  const { column } = part;
  const { createMissing } = options;
  const named = typeof createMissing === 'function' ? scope.resolve(createMissing(), location) : undefined;
  const stated = named ?? scope.primary.get(model.name);
  const suits = stated?.model === model.name && writesColumn(context, stated, column);
  if (named && !suits) location.fail(`give it a serializer of ${model.name} that writes "${column.name}".`);
  const name = `${model.name}From${pascalCase(column.name)}`;
  const layers = [{ name, fields: { [column.name]: { readOnly: false } } }];
  const declaration: SerializerDeclaration = suits ? stated : { declares: 'serializer', model: model.name, layers };
  const [unfilled] = unfilledColumns(context, model, declaration, column);
  if (unfilled) {
    location.fail(
      `a new ${model.name} needs "${unfilled}" too. Give that column a default, or name a serializer that sets it: createMissing: () => other.`,
    );
  }
  const names =
    namingColumns(context, model, declaration, column) ??
    location.fail(
      `the slug "${column.name}" is not unique. Make it @unique, or @@unique with required columns that have "set".`,
    );
  const serializer = context.serializer(declaration);
  // One that holds only the column's rules is no type of the API.
  if (!suits) scope.serializers.delete(declaration);
  return { serializer, columns: columnsOf(model, names) };
}
