import { own } from '../models/values.js';
import type { Field, Serializer, UniqueRule } from './compiled.js';
import { computedField, sqlField } from './computed-fields.js';
import { tokenField } from './credential-fields.js';
import type { FieldDeclaration, SerializerDeclaration } from './declarations.js';
import { ErrorLocation } from './error-location.js';
import type { FieldContext } from './field-base.js';
import { isName, pascalCase } from './names.js';
import { resolvePath } from './paths.js';
import { relationField } from './relation-fields.js';
import { serializerLocation, type VersionScope } from './scope.js';
import { checkSetters, withSetter } from './setters.js';
import { compileUniques } from './uniques.js';
import { objectField, valueField } from './value-fields.js';

function compileField(context: FieldContext, declared: FieldDeclaration): Field {
  if (declared.declares === 'computed') return (declared.isToken ? tokenField : computedField)(context, declared);
  if (declared.declares === 'sql') return sqlField(context, declared);
  const { scope, model, location } = context;
  const { options } = declared;
  const source = options.source ?? context.name;
  const isMember = model && (own(model.columns, source) ?? own(model.relations, source));
  const inputOnly = options.writeOnly && declared.declares !== 'model' && !isMember;
  const path = model && !inputOnly ? resolvePath(scope, model, source, location) : undefined;
  const nested = declared.declares === 'nested' ? scope.resolve(declared.serializer(), location) : undefined;
  const showing = { ...context, source: path && source };
  if (path && !path.column) {
    if (declared.declares === 'typed')
      location.fail(`"${source}" is a relation. Declare it as true, or with field.nested.`);
    return relationField(showing, options, path, nested);
  }
  if (nested) return objectField(showing, nested, options, path);
  return valueField(showing, declared.declares === 'typed' ? declared : { options }, path);
}

function nameOf(scope: VersionScope, declaration: SerializerDeclaration, hint: string): string {
  const statedName = (declared: SerializerDeclaration): string | undefined => scope.fieldList(declared).options.name;
  const isUsed = (name: string): boolean => [...scope.serializers.values()].some((other) => other.name === name);
  const { model } = declaration;
  const isFirstOfModel = model !== undefined && (scope.primary.get(model) ?? declaration) === declaration;
  const name = statedName(declaration) ?? (isFirstOfModel && !isUsed(model) ? model : hint);
  // A model's name waits for the serializer of its first viewset, unless that one has chosen another.
  const holder = scope.primary.get(name);
  const isReserved = holder !== undefined && holder !== declaration && (statedName(holder) ?? name) === name;
  if (!isName(name))
    serializerLocation(declaration).fail(`"${name}" cannot name a type. Use letters, digits and underscores.`);
  if (isUsed(name) || isReserved)
    serializerLocation(declaration).fail(`another serializer is called ${name}. Give one of them a "name" of its own.`);
  return name;
}

/** `hint` names a serializer whose model's name is taken. */
export function compileSerializer(scope: VersionScope, declaration: SerializerDeclaration, hint: string): Serializer {
  const known = scope.serializers.get(declaration);
  if (known) return known;
  const model = scope.modelOf(declaration);
  const list = scope.fieldList(declaration);
  const { description = model?.description, validate, create, update } = list.options;
  const fields = new Map<string, Field>();
  const uniques: UniqueRule[] = [];
  const name = nameOf(scope, declaration, scope.nameHints.get(declaration) ?? hint);
  const key = model ? scope.key(model, declaration) : [];
  const id = scope.compilation.nextId();
  const serializer: Serializer = {
    id,
    name,
    declaration,
    description,
    model,
    key,
    fields,
    renamed: list.renamed,
    uniques,
    validate,
    create,
    update,
  };
  // Known before its fields are, so that relations can lead back to it.
  scope.serializers.set(declaration, serializer);

  const location = new ErrorLocation(`Serializer ${name}`);
  if (list.fields.size === 0) location.fail('it has no fields. List at least one.');
  for (const [fieldName, declared] of list.fields) {
    const here = location.at(`field "${fieldName}"`);
    if (!isName(fieldName))
      here.fail('this is not a valid GraphQL name. Use letters, digits and underscores, with "source".');
    const serializerOf = (target: SerializerDeclaration): Serializer =>
      compileSerializer(scope, target, name + pascalCase(fieldName));
    const context = { scope, owner: declaration, model, name: fieldName, location: here, serializer: serializerOf };
    const field = withSetter(context, compileField(context, declared), declared.options);
    const twin = field.input && [...fields.values()].find((other) => other.input && other.source === field.source);
    if (twin) here.fail(`"${twin.name}" writes "${field.source}" too. Make one of them readOnly.`);
    fields.set(fieldName, field);
  }
  checkSetters(fields, location);
  if (model) uniques.push(...compileUniques(model, list, fields, location));
  return serializer;
}

/** Refuses serializers that nest each other without being asked, as their output would never end. */
export function checkNesting(serializer: Serializer, trail: readonly Serializer[] = []): void {
  for (const field of serializer.fields.values()) {
    if (field.kind === 'value' || !field.target || field.onRequest || !field.readable) continue;
    if (field.kind === 'relation' && !field.nested) continue;
    if ([...trail, serializer].includes(field.target)) {
      new ErrorLocation(`Serializer ${serializer.name}, field "${field.name}"`).fail(
        `it nests ${field.target.name}, which nests this serializer again, in an endless cycle. Add onRequest: true, or read it as an id.`,
      );
    }
    checkNesting(field.target, [...trail, serializer]);
  }
}
