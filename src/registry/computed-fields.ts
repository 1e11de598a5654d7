import { type RawBuilder, sql } from 'kysely';
import type { FieldType, TypeKind } from '../fields/field-type.js';
import type { Column, ColumnType, Model } from '../models/metadata.js';
import { isPlainObject, own } from '../models/values.js';
import type { ComputedField, Needs, ValueField } from './compiled.js';
import type { ColumnOperand, ExpressionOperand } from './conditions.js';
import type { ComputedDeclaration, SqlDeclaration } from './declarations.js';
import { compileType, type FieldContext, fieldBase, readOptionKeys } from './field-base.js';
import { resolvePath } from './paths.js';
import { memberNames } from './where.js';

function compileNeeds(context: FieldContext, model: Model, needs: object): Needs {
  const { scope, location } = context;
  const columns: Needs['columns'][number][] = [];
  const relations: Needs['relations'][number][] = [];
  for (const [name, wanted] of Object.entries(needs)) {
    const column = own(model.columns, name);
    if (column) {
      columns.push({ name, operand: scope.operand(model, column) });
      continue;
    }
    const relation =
      own(model.relations, name) ?? location.at('needs').unknown(`field of ${model.name}`, name, memberNames(model));
    if (!isPlainObject(wanted))
      return location.at('needs').fail(`list the columns that it needs of "${name}", as in { ${name}: { id: true } }.`);
    const step = scope.follow(model, relation, location);
    relations.push({ step, needs: compileNeeds(context, step.to, wanted) });
  }
  return { columns, relations };
}

export function computedField(context: FieldContext, { type, options }: ComputedDeclaration): ComputedField {
  const { location, model } = context;
  location.checkOptions(options, [...readOptionKeys, 'many', 'get', 'batch', ...(model ? ['needs'] : [])]);
  if (!options.get === !options.batch) location.fail('give it either "get" or "batch".');
  if (type?.declares !== 'typed' && (type?.declares !== 'serializer' || type.model)) {
    location.fail('its type must be a field, such as field.text(), or a plain serializer.');
  }
  const base = fieldBase(context, options);
  const declaredNull = options.allowNull || (type.declares === 'typed' && type.options.allowNull);
  return {
    ...base,
    kind: 'computed',
    ...(type.declares === 'typed'
      ? { type: compileType(context, type, ['allowNull']) }
      : { target: context.serializer(type) }),
    many: options.many ?? false,
    nullable: Boolean(declaredNull || base.canRead),
    needs: model ? compileNeeds(context, model, options.needs ?? {}) : { columns: [], relations: [] },
    get: options.get,
    batch: options.batch,
  };
}

const columnTypes: Partial<Record<TypeKind | 'custom', ColumnType>> = {
  integer: 'Int',
  bigInteger: 'BigInt',
  float: 'Float',
  decimal: 'Decimal',
  boolean: 'Boolean',
  date: 'DateTime',
  dateTime: 'DateTime',
  json: 'Json',
  list: 'Json',
};

/** It has no name in the database. */
function resultColumn(name: string, type: FieldType, nullable: boolean): Column {
  const { places } = type.rules;
  const native = places === undefined ? undefined : { name: 'Decimal', args: ['1000', String(places)] };
  return { name, dbName: '', type: columnTypes[type.kind] ?? 'String', list: false, nullable, native };
}

/** Runs the expression once, to learn which columns it mentions. */
function inputsOf(
  { scope, location }: FieldContext,
  model: Model,
  build: ExpressionOperand['build'],
): Record<string, ColumnOperand> {
  const inputs: Record<string, ColumnOperand> = {};
  const get = (_target: object, name: string): RawBuilder<unknown> => {
    const column =
      own(model.columns, name) ?? location.unknown(`column of ${model.name}`, name, Object.keys(model.columns));
    inputs[name] = scope.operand(model, column);
    return sql`null`;
  };
  if (typeof build(new Proxy({}, { get }))?.toOperationNode !== 'function')
    location.fail('write the expression with sql`…`.');
  return inputs;
}

function sumType(context: FieldContext, column: Column | undefined): FieldType {
  if (!column || column.list || !['Int', 'BigInt', 'Float', 'Decimal'].includes(column.type)) {
    return context.location.fail(`a sum needs a relation and a numeric column, as in 'lines.quantity'.`);
  }
  const { kind, rules } = compileType(context, { options: {} }, [], column);
  return compileType(context, { type: kind as TypeKind, options: { places: rules.places } }, []);
}

export function sqlField(context: FieldContext, declared: SqlDeclaration): ValueField {
  const { scope, location } = context;
  const { options } = declared;
  const model =
    context.model ?? location.fail('a field computed in SQL needs a serializer with a model. Use field.computed here.');
  location.checkOptions(options, declared.over ? [...readOptionKeys, 'where'] : readOptionKeys);
  const path = declared.over === undefined ? undefined : resolvePath(scope, model, declared.over, location);
  const step = path?.steps[0];
  const exists = declared.build === 'exists';
  if (exists && (path?.steps.length !== 1 || path.column))
    location.fail(`"${declared.over}" is not a relation of ${model.name}. Name one, and put the rest in "where".`);
  if (
    path &&
    !exists &&
    (path.steps.length !== 1 || !step?.relation.list || (path.column && declared.build !== 'sum'))
  ) {
    location.fail(`"${declared.over}" is not a list of related rows. Name a to-many relation of ${model.name}.`);
  }
  const type = declared.type ? compileType(context, declared.type, ['allowNull']) : sumType(context, path?.column);
  const builtIn = {
    count: () => sql`count(*)`,
    exists: () => sql`1`,
    sum: (row: Readonly<Record<string, RawBuilder<unknown>>>) =>
      sql`coalesce(sum(${row[path?.column?.name ?? '']}), 0)`,
  };
  const build = typeof declared.build === 'string' ? builtIn[declared.build] : declared.build;
  const inputs = inputsOf(context, step?.to ?? model, build);
  const base = fieldBase(context, options);
  // An expression of the application's own may always give null, as a sum of no rows does.
  const nullable = typeof declared.build !== 'string';
  const where =
    step && options.where !== undefined
      ? scope.compilation.rule(step.to, options.where, location.at('where'), scope)
      : undefined;
  const operand: ExpressionOperand = {
    kind: 'expression',
    id: scope.compilation.nextId(),
    column: resultColumn(context.name, type, nullable),
    readRules: base.canRead ? [base.canRead] : [],
    over: step && { step, where, exists },
    inputs,
    build,
  };
  return { ...base, kind: 'value', type, operand, nullable: nullable || base.canRead !== undefined };
}
