import type { Field, KeyPart, Serializer } from '../../registry/compiled.js';
import { type InputConfigs, required, type SchemaBuilder, type TypeRef } from './builder.js';
import { byKey, checkFieldName } from './names.js';
import { keyPartInput, keyType, valueType } from './values.js';

/** `replace` is a PUT. `nested` and `bulkUpdate` are changes that also say which row they mean. */
export type InputMode = 'create' | 'replace' | 'update' | 'bulkUpdate' | 'nested';

const suffixes: Record<InputMode, string> = {
  create: 'CreateInput',
  replace: 'ReplaceInput',
  update: 'UpdateInput',
  bulkUpdate: 'BulkUpdateInput',
  nested: 'NestedInput',
};

function writableFields(serializer: Serializer, mode: InputMode): Field[] {
  const changesOnly = mode !== 'create' && mode !== 'nested';
  return [...serializer.fields.values()].filter(({ input }) => input && !(changesOnly && input.createOnly));
}

/** GraphQL cannot say "required, but may be null", so the serializer validates such a field. */
function isRequired({ input }: Field, mode: InputMode): boolean {
  return (mode === 'create' || mode === 'replace') && input?.required === true && !input.allowNull;
}

export function takesInput(serializer: Serializer, mode: InputMode): boolean {
  return writableFields(serializer, mode).length > 0;
}

export function needsInput(serializer: Serializer, mode: InputMode): boolean {
  return writableFields(serializer, mode).some((field) => isRequired(field, mode));
}

/** A single child may name its row if its serializer has the key. A part that a field writes is that field. */
function singleChildKey({ key, fields }: Serializer): KeyPart[] {
  return key.some(({ name }) => fields.has(name)) ? key.filter(({ name }) => !fields.get(name)?.input) : [];
}

function itemType(builder: SchemaBuilder, owner: Serializer, field: Field, mode: InputMode): string | TypeRef {
  switch (field.kind) {
    case 'value':
      // A stored list may hold nulls, and what a read gave can be sent back.
      return valueType(
        builder,
        field.type,
        field.type.kind === 'list' && field.operand && mode !== 'create' ? 'read' : 'write',
        owner.name,
        field.name,
      );
    case 'object':
      return inputType(builder, field.target, mode === 'create' ? 'create' : 'update');
    case 'relation':
      return field.write === 'nested' && field.target
        ? inputType(builder, field.target, 'nested', field.many ? field.key : singleChildKey(field.target))
        : keyType(builder, field.key, 'write', field.target?.name ?? field.steps.at(-1)?.to.name ?? owner.name);
    case 'computed':
      return 'JSON';
  }
}

/** No field has a GraphQL default: what a client leaves out stays absent, and the serializer decides. */
export function inputType(
  builder: SchemaBuilder,
  serializer: Serializer,
  mode: InputMode,
  key: readonly KeyPart[] = [],
  /** The fields that the parent's argument fills. */
  given: readonly string[] = [],
): string {
  const written = writableFields(serializer, mode);
  if (written.length + key.length === 0) return 'JSON';
  const base = serializer.model ? serializer.name : serializer.name.replace(/(?<=.)Input$/, '');
  const suffix = serializer.model || mode !== 'create' ? suffixes[mode] : 'Input';
  const holdsKey = mode === 'nested' || mode === 'bulkUpdate';
  const wanted = holdsKey ? builder.helperName(base + suffix, base + byKey(key) + suffix) : base + suffix;
  return builder.once(`input ${serializer.id} ${mode} ${key.map((part) => part.name)} ${given}`, wanted, (name) => {
    const fields: InputConfigs = {};
    for (const field of written) {
      const isLink = field.kind === 'relation' && !(field.write === 'nested' && field.target);
      const convertId = isLink ? builder.globalIds?.decoder(field.key) : undefined;
      const item = convertId ? 'ID' : itemType(builder, serializer, field, mode);
      fields[checkFieldName(field.name, serializer.name)] = {
        type: {
          of: field.kind !== 'value' && field.many ? required(item) : item,
          required: isRequired(field, mode) && !given.includes(field.name),
        },
        description: field.description,
        deprecated: field.deprecated,
        convertId,
      };
    }
    const keyFields = key.map((part) => [
      checkFieldName(part.name, serializer.name),
      keyPartInput(builder, part, part.name, serializer.name, mode === 'bulkUpdate'),
    ]);
    const naming: InputConfigs = Object.fromEntries(keyFields);
    builder.addInput(name, { ...naming, ...fields, ...naming }, serializer.description);
  });
}
