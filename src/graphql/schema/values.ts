import { GRAPHQL_MAX_INT } from 'graphql';
import type { FieldType } from '../../fields/field-type.js';
import { providerTraits } from '../../models/providers.js';
import type { KeyPart } from '../../registry/compiled.js';
import { isEnumValue, pascalCase } from '../../registry/names.js';
import { type InputConfig, optional, required, type SchemaBuilder, type TypeRef } from './builder.js';
import { byKey } from './names.js';
import { unsignedScalar } from './scalars.js';

export type ValueMode = 'read' | 'write';

function choiceType(builder: SchemaBuilder, { rules }: FieldType, hint: string): string {
  const { choices = [], enumName = hint, allowBlank } = rules;
  const labels: (readonly [value: string, label?: string])[] = Array.isArray(choices)
    ? choices.map((value: string) => [value])
    : Object.entries(choices);
  const values = labels.map(([value]) => value);
  if (allowBlank || values.length === 0 || !values.every(isEnumValue)) return 'String';
  const wanted = builder.helperName(enumName, enumName === hint ? `${hint}Choice` : hint);
  return builder.once(`enum ${enumName} ${values}`, wanted, (name) =>
    builder.addEnum(name, Object.fromEntries(labels.map(([value, description]) => [value, { value, description }]))),
  );
}

const isUnsigned = ({ registry }: SchemaBuilder, { kind, rules }: FieldType): boolean =>
  providerTraits[registry.models.provider].hasUnsignedIntegers === true &&
  kind === 'integer' &&
  Number(rules.min) >= 0 &&
  Number(rules.max) > GRAPHQL_MAX_INT;

/** The type of one value. An enum with no name of its own is called after `owner` and `field`. */
export function valueType(
  builder: SchemaBuilder,
  type: FieldType,
  direction: ValueMode,
  owner: string,
  field: string,
): string | TypeRef {
  const { child } = type.rules;
  if (type.kind === 'list' && child) {
    // A database array can hold nulls that no write of ours put there.
    return (direction === 'read' ? optional : required)(valueType(builder, child, direction, owner, field));
  }
  if (type.kind === 'choice') return choiceType(builder, type, owner + pascalCase(field));
  if (type.kind === 'file' || type.kind === 'image') return direction === 'read' ? 'String' : 'Upload';
  if (!isUnsigned(builder, type)) return type.scalar;
  return builder.once('scalar UnsignedInt', 'UnsignedInt', (name) =>
    builder.pothos.addScalarType(name as never, unsignedScalar(name)),
  );
}

/** The input for a part of a key. One that is called `id` takes a global id where there is one, as `id` gives it. */
export function keyPartInput(
  builder: SchemaBuilder,
  part: KeyPart,
  name: string,
  owner: string,
  isRequired: boolean,
): InputConfig {
  const convertId = name === 'id' ? builder.globalIds?.decoder([part]) : undefined;
  return { type: { of: convertId ? 'ID' : keyType(builder, [part], 'write', owner), required: isRequired }, convertId };
}

/** The type of what stands for a row. Several parts read as a JSON object and are written as an input object. */
export function keyType(
  builder: SchemaBuilder,
  key: readonly KeyPart[],
  direction: ValueMode,
  owner: string,
): string | TypeRef {
  const [only] = key;
  if (only && key.length === 1) return valueType(builder, only.type, direction, owner, only.name);
  if (!only || direction === 'read') return 'JSON';
  const wanted = builder.helperName(`${owner}KeyInput`, `${owner}${byKey(key)}KeyInput`);
  return builder.once(`key ${owner} ${key.map((part) => part.name)}`, wanted, (name) => {
    const parts = key.map((part) => [part.name, { type: required(keyType(builder, [part], 'write', owner)) }]);
    builder.addInput(name, Object.fromEntries(parts));
  });
}
