import type { Column, Model } from '../models/metadata.js';
import type { ObjectField, ValueField } from './compiled.js';
import { mayBeNull, type Operand } from './conditions.js';
import type { FieldOptions, SerializerDeclaration, TypedDeclaration } from './declarations.js';
import { commonOptionKeys, compileType, type FieldSite, fieldBase, inputRules } from './field-base.js';
import { leadsToMany, operandThrough, type Path } from './paths.js';

type Declared = Partial<TypedDeclaration> & Pick<TypedDeclaration, 'options'>;

const isGenerated = ({ default: fallback, updatedAt }: Column): boolean =>
  Boolean(updatedAt || (fallback && 'generator' in fallback));

/** Whether the serializer also has the relation that this foreign key belongs to, which then does the writing. */
function relationIsListed({ scope, owner }: FieldSite, model: Model, column: Column): boolean {
  return [...scope.fieldList(owner).fields].some(([name, { options }]) => {
    const relation = model.relations[options.source ?? name];
    return relation?.owner && !options.readOnly && relation.from.includes(column.name);
  });
}

function columnParts(
  site: FieldSite,
  options: FieldOptions,
  path: Path,
  column: Column,
): Omit<ValueField, 'kind' | 'type'> {
  const { scope, place } = site;
  const base = fieldBase(site, options, column.description);
  const guards = base.canRead ? [base.canRead] : [];
  const direct = path.steps.length === 0;
  const isKey = direct && (path.model.key?.columns.includes(column.name) ?? false);
  if (leadsToMany(path.steps)) {
    place.fail(`"${base.source}" passes through a list. Declare the relation with { slug: '${column.name}' } instead.`);
  }
  if (isKey && options.canRead !== undefined)
    place.fail('links and cursors carry the key, so it cannot have "canRead". Hide the rows by a policy.');
  if (direct && options.allowNull && !column.nullable)
    place.fail(`the column "${column.name}" is required. Remove allowNull.`);
  const operand: Operand = direct
    ? { kind: 'column', column, guards }
    : { ...operandThrough(path.steps, scope.operand(path.model, column)), guards };
  const managed = column === scope.policy(path.model).softDelete || relationIsListed(site, path.model, column);
  const input = inputRules(site, options, {
    writable: !isGenerated(column) && !managed,
    fixed: direct ? undefined : 'its source is a dotted path',
    required: !column.nullable && !column.list && !column.default && !column.updatedAt,
    allowNull: column.nullable,
    createOnly: isKey,
  });
  return { ...base, operand, input, nullable: mayBeNull(operand) };
}

function unboundParts(site: FieldSite, options: FieldOptions): Omit<ValueField, 'kind' | 'type'> {
  const input = inputRules(site, options, { writable: true, required: true, allowNull: false });
  const mayBeAbsent = options.required === false && options.default === undefined;
  return { ...fieldBase(site, options), input, nullable: Boolean(options.allowNull) || mayBeAbsent };
}

/** `path` is absent for a value that no column holds. */
export function valueField(site: FieldSite, declared: Declared, path?: Path): ValueField {
  const column = path?.column;
  const parts =
    path && column ? columnParts(site, declared.options, path, column) : unboundParts(site, declared.options);
  const optionKeys = column ? [...commonOptionKeys, 'unique'] : commonOptionKeys;
  const type = compileType(site, declared, optionKeys, column);
  // A column says "no file" with an empty name, which reads as null.
  const mayLackFile = column !== undefined && (type.kind === 'file' || type.kind === 'image');
  return { ...parts, kind: 'value', type, nullable: parts.nullable || mayLackFile };
}

export function objectField(
  site: FieldSite,
  target: SerializerDeclaration,
  options: FieldOptions,
  path?: Path,
): ObjectField {
  const column = path?.column;
  site.place.checkOptions(options, [...commonOptionKeys, 'many', 'allowEmpty']);
  if (target.model)
    site.place.fail(`only a relation can nest a serializer of ${target.model}. Use a plain serializer here.`);
  if (column && column.type !== 'Json')
    site.place.fail(`"${column.name}" is no Json column, so it cannot hold an object.`);
  const parts = path && column ? columnParts(site, options, path, column) : unboundParts(site, options);
  return { ...parts, kind: 'object', target: site.serializer(target), many: options.many ?? false };
}
