import type { Column, Model } from '../models/metadata.js';
import type { ObjectField, ValueField } from './compiled.js';
import { mayBeNull, type Operand } from './conditions.js';
import { checkOtherPasswordField, checkPasswordColumn } from './credential-fields.js';
import type { FieldOptions, SerializerDeclaration, TypedDeclaration } from './declarations.js';
import { commonOptionKeys, compileType, type FieldContext, fieldBase, inputRules } from './field-base.js';
import { isFileType } from './file-columns.js';
import { leadsToMany, operandThrough, type ResolvedPath } from './paths.js';

type ValueDeclaration = Partial<TypedDeclaration> & Pick<TypedDeclaration, 'options'>;

const isGenerated = ({ default: fallback, updatedAt }: Column): boolean =>
  Boolean(updatedAt || (fallback && 'generator' in fallback));

/** Whether the serializer also has the relation that this foreign key belongs to, which then does the writing. */
function relationIsListed({ scope, owner }: FieldContext, model: Model, column: Column): boolean {
  return [...scope.fieldList(owner).fields].some(([name, { options }]) => {
    const relation = model.relations[options.source ?? name];
    return relation?.owner && !options.readOnly && relation.from.includes(column.name);
  });
}

function columnParts(
  context: FieldContext,
  options: FieldOptions,
  path: ResolvedPath,
  column: Column,
): Omit<ValueField, 'kind' | 'type'> {
  const { scope, location } = context;
  const base = fieldBase(context, options, column.description);
  const readRules = base.canRead ? [base.canRead] : [];
  const direct = path.steps.length === 0;
  const isKey = direct && (path.model.key?.columns.includes(column.name) ?? false);
  if (leadsToMany(path.steps)) {
    location.fail(
      `"${base.source}" passes through a list. Declare the relation with { slug: '${column.name}' } instead.`,
    );
  }
  if (isKey && options.canRead !== undefined)
    location.fail('links and cursors carry the key, so it cannot have "canRead". Hide the rows by a policy.');
  if (direct && options.allowNull && !column.nullable)
    location.fail(`the column "${column.name}" is required. Remove allowNull.`);
  const operand: Operand = direct
    ? { kind: 'column', column, readRules }
    : { ...operandThrough(path.steps, scope.operand(path.model, column)), readRules };
  const managed = column === scope.policy(path.model).softDelete || relationIsListed(context, path.model, column);
  const input = inputRules(context, options, {
    writable: !isGenerated(column) && !managed,
    fixed: direct ? undefined : 'its source is a dotted path',
    required: !column.nullable && !column.list && !column.default && !column.updatedAt,
    allowNull: column.nullable,
    createOnly: isKey,
  });
  return { ...base, operand, input, nullable: mayBeNull(operand) };
}

function unboundParts(context: FieldContext, options: FieldOptions): Omit<ValueField, 'kind' | 'type'> {
  const input = inputRules(context, options, { writable: true, required: true, allowNull: false });
  const mayBeAbsent = options.required === false && options.default === undefined;
  return { ...fieldBase(context, options), input, nullable: Boolean(options.allowNull) || mayBeAbsent };
}

/** `path` is absent for a value that no column holds. */
export function valueField(context: FieldContext, declared: ValueDeclaration, path?: ResolvedPath): ValueField {
  const column = path?.column;
  const parts =
    path && column ? columnParts(context, declared.options, path, column) : unboundParts(context, declared.options);
  const optionKeys = column ? [...commonOptionKeys, 'unique'] : commonOptionKeys;
  const type = compileType(context, declared, optionKeys, column);
  // A column says "no file" with an empty name, which reads as null.
  const mayLackFile = column !== undefined && isFileType(type);
  const field: ValueField = { ...parts, kind: 'value', type, nullable: parts.nullable || mayLackFile };
  context.scope.files.check(field, column, context.location);
  if (column && !declared.isPassword) checkOtherPasswordField(context, field, column);
  if (!declared.isPassword) return field;
  if (column) checkPasswordColumn(context, column);
  return { ...field, isPassword: true };
}

export function objectField(
  context: FieldContext,
  target: SerializerDeclaration,
  options: FieldOptions,
  path?: ResolvedPath,
): ObjectField {
  const column = path?.column;
  context.location.checkOptions(options, [...commonOptionKeys, 'many', 'allowEmpty']);
  if (target.model)
    context.location.fail(`only a relation can nest a serializer of ${target.model}. Use a plain serializer here.`);
  if (column && column.type !== 'Json')
    context.location.fail(`"${column.name}" is not a Json column. Only those can hold a nested object.`);
  const parts = path && column ? columnParts(context, options, path, column) : unboundParts(context, options);
  return { ...parts, kind: 'object', target: context.serializer(target), many: options.many ?? false };
}
