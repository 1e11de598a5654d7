import type { Model, Relation } from '../models/metadata.js';
import { own } from '../models/values.js';
import { columnsOf } from './catalog.js';
import type { KeyPart, OrderTerm, RelationField } from './compiled.js';
import type { Step } from './conditions.js';
import type { FieldOptions, SerializerDeclaration } from './declarations.js';
import { asksForInput, commonOptionKeys, type FieldContext, fieldBase, inputRules } from './field-base.js';
import { compileCreateMissing } from './missing-rows.js';
import { leadsToMany, type ResolvedPath } from './paths.js';
import { hidesRows } from './policies.js';

const optionKeys = [
  ...commonOptionKeys,
  'slug',
  'expand',
  'write',
  'onRemove',
  'allowEmpty',
  'unique',
  'createMissing',
  'defaultOrdering',
];

/**
 * What `depth` nests: the model's own serializer if it has one, so that nothing it hides is shown here. Nothing, if
 * none of the model's viewsets can read.
 */
function atDepth({ scope }: FieldContext, model: Model, depth: number): SerializerDeclaration | undefined {
  const shown = scope.readers.get(model.name)?.serializer;
  if (!shown && scope.primary.has(model.name)) return undefined;
  if (shown && depth === (scope.fieldList(shown).options.depth ?? 0)) return shown;
  const name = `${model.name}Depth${depth}`;
  const layers = [...(shown?.layers ?? [{ fields: 'all' as const }]), { name, depth }];
  const derived = scope.derived.get(name) ?? { declares: 'serializer', model: model.name, layers };
  scope.derived.set(name, derived);
  return derived;
}

function keyOf(
  { scope, location }: FieldContext,
  model: Model,
  slug: string | undefined,
  target?: SerializerDeclaration,
): KeyPart[] {
  if (slug === undefined) {
    return model.key
      ? scope.key(model, target)
      : location.fail(`${model.name} has no key. Give it an @id or a @unique.`);
  }
  const column =
    own(model.columns, slug) ?? location.unknown(`column of ${model.name}`, slug, Object.keys(model.columns));
  if (scope.operand(model, column).readRules.length > 0)
    location.fail(`"${slug}" has a read rule, so it cannot be a slug. Use the id.`);
  return [scope.keyPart(model, column, target)];
}

function orderingOf(
  { scope, location }: FieldContext,
  { model, steps }: ResolvedPath,
  terms: readonly string[],
): OrderTerm[] {
  const here = location.at('defaultOrdering');
  if (!leadsToMany(steps)) here.fail('the relation is no list. Remove this.');
  if (!Array.isArray(terms)) here.fail(`give it a list, such as ['name'].`);
  return terms.map((term) => {
    const name = term.replace(/^-/, '');
    const column =
      own(model.columns, name) ?? here.unknown(`column of ${model.name}`, name, Object.keys(model.columns));
    if (column.list || column.type === 'Json') here.fail(`rows cannot be ordered by "${name}". Remove it.`);
    return { operand: scope.operand(model, column), descending: name !== term };
  });
}

/** Why these steps cannot be written, if they cannot. */
function obstacle(steps: readonly Step[], model: Model, options: FieldOptions): string | undefined {
  const [first, second] = steps;
  const { slug } = options;
  if (
    slug &&
    !options.createMissing &&
    !model.uniques.some(({ columns }) => columns.length === 1 && columns[0] === slug)
  ) {
    return `its slug "${slug}" is not unique`;
  }
  if (steps.length === 1) return undefined;
  const through = steps.length === 2 && first?.relation.list && !first.relation.joinTable && second?.relation.owner;
  return through && options.write !== 'nested' ? undefined : 'its source is a dotted path';
}

/** Whether another field of the serializer writes this relation or its foreign key. */
function isWrittenElsewhere({ scope, owner, name }: FieldContext, relation: Relation): boolean {
  const fields = [...scope.fieldList(owner).fields];
  const position = fields.findIndex(([other]) => other === name);
  return fields.some(([other, { declares, options }], index) => {
    const source = options.source ?? other;
    if (index === position || (options.readOnly && !options.set)) return false;
    if (asksForInput(options) || options.set) return source === relation.name || relation.from.includes(source);
    return source === relation.name && declares === 'model' && (options.onRequest !== true || index < position);
  });
}

/** `nestedAs` is the serializer of `field.nested`. */
export function relationField(
  context: FieldContext,
  options: FieldOptions,
  path: ResolvedPath,
  nestedAs?: SerializerDeclaration,
): RelationField {
  const { scope, location } = context;
  const { model } = path;
  location.checkOptions(options, optionKeys);
  if (path.steps.filter(({ relation }) => relation.list).length > 1) {
    location.fail('its source passes through two lists. Nest one serializer in another instead.');
  }
  const [first, ...rest] = path.steps as [Step, ...Step[]];
  const { relation } = first;
  const base = fieldBase(context, options, relation.description);
  const ownReadRules = base.canRead ? [base.canRead] : [];
  const steps = [
    { ...first, readRules: rest.length > 0 ? [...first.readRules, ...ownReadRules] : ownReadRules },
    ...rest,
  ];
  const many = leadsToMany(steps);

  const depth = scope.fieldList(context.owner).options.depth ?? 0;
  const byDepth = !nestedAs && depth > 0 && !options.slug && options.expand === undefined;
  const expandsTo = options.expand
    ? scope.resolve(options.expand(), location)
    : scope.readers.get(model.name)?.serializer;
  const target =
    nestedAs ?? (byDepth ? atDepth(context, model, depth - 1) : options.expand === false ? undefined : expandsTo);
  const nested = nestedAs !== undefined || byDepth;
  if (target && target.model !== model.name) {
    location.fail(
      `it is a relation to ${model.name}, but its serializer is ${target.model ? `for ${target.model}` : 'plain'}. Use one for ${model.name}.`,
    );
  }
  if (options.write !== undefined && !['ids', 'nested'].includes(options.write))
    location.unknown('way to write', options.write, ['ids', 'nested']);
  if (options.onRemove !== undefined && !['unlink', 'delete'].includes(options.onRemove))
    location.unknown('onRemove', options.onRemove, ['unlink', 'delete']);
  if (options.write === 'nested' && !nestedAs) location.fail(`write: 'nested' needs field.nested(() => serializer).`);

  const foreignKey = relation.owner && rest.length === 0 ? columnsOf(first.from, relation.from) : [];
  const reverse = !relation.owner && !relation.joinTable;
  const canUnlink = !reverse || columnsOf(first.to, relation.to).some((column) => column.nullable);
  // `onRequest` alone leaves a relation read-only, but a new row must be able to get its foreign key.
  const onlyForCreate =
    base.onRequest && !asksForInput(options) && foreignKey.length > 0 && !isWrittenElsewhere(context, relation);
  const mayBeSupplied = onlyForCreate && !scope.createsFromInput.get(context.owner);
  const needsValue = !relation.nullable && !foreignKey.every((column) => column.default) && !mayBeSupplied;
  const input = inputRules(context, options, {
    writable: !nested && !reverse && (!base.onRequest || onlyForCreate),
    fixed: obstacle(steps, model, options),
    required: many ? options.allowEmpty === false : needsValue,
    allowNull: !many && relation.nullable,
    createOnly: onlyForCreate || foreignKey.some(({ name }) => first.from.key?.columns.includes(name)),
  });
  if (input?.allowNull && (many || !relation.nullable)) location.fail('the relation cannot be null. Remove allowNull.');
  const write = input && (options.write === 'nested' ? 'nested' : 'link');
  if (options.onRemove && write !== 'nested') location.fail(`"onRemove" is for write: 'nested'. Remove it.`);
  if (write === 'nested' && !canUnlink && options.onRemove !== 'delete') {
    location.fail(
      `rows of ${model.name} cannot exist without their parent. Add onRemove: 'delete', or make its relation optional.`,
    );
  }
  const mayHide = steps.some(
    (step) => step.relation.nullable || step.readRules.length > 0 || hidesRows(scope.policy(step.to)),
  );
  const field: RelationField = {
    ...base,
    kind: 'relation',
    steps,
    many,
    nested: nested && target !== undefined,
    input,
    write,
    nullable: !many && mayHide,
    key: keyOf(context, model, options.slug, target),
    target: target && context.serializer(target),
    onRemove: options.onRemove ?? 'unlink',
    farWriteRules: scope.farWriteRules([first, ...rest]),
    defaultOrdering: options.defaultOrdering && orderingOf(context, path, options.defaultOrdering),
  };
  return options.createMissing ? { ...field, createMissing: compileCreateMissing(context, field, options) } : field;
}
