import type { FieldType } from '../fields/field-type.js';
import type { Json } from '../models/values.js';
import type { Field, KeyPart, RelationField, Serializer, Version } from '../registry/compiled.js';
import { pascalCase } from '../registry/names.js';
import { isListOfRows, isOnRequest } from '../store/default-selection.js';
import { arrayOf, compact, type JsonObject, objectOf, orNull, UniqueNames } from './keywords.js';

export type WriteMode = 'create' | 'update' | 'patch';
type ReadOrWrite = 'read' | 'write';

const SUFFIXES: Readonly<Record<WriteMode, string>> = { create: 'Input', update: 'Update', patch: 'Patch' };

function annotate(schema: JsonObject, field: Field, note?: string): JsonObject {
  const notes = [field.description, note, field.deprecated && `Deprecated: ${field.deprecated}`].filter(Boolean);
  return {
    ...schema,
    ...compact({ description: notes.join(' ') || undefined, deprecated: field.deprecated ? true : undefined }),
  };
}

function readNote(field: Field, inList: boolean): string | undefined {
  if (isOnRequest(field, inList)) return 'Present when `expand` or `fields` names it.';
  return field.kind === 'relation' && field.target && !field.nested ? 'A key, unless `expand` names it.' : undefined;
}

/** In words, as client generators take the `default` keyword to mean that a property is always present. */
function defaultNote(field: Field): string | undefined {
  const stored = field.kind === 'value' ? field.operand?.column.default : undefined;
  const value = field.input?.default ?? (stored && 'value' in stored ? stored.value : undefined);
  return ['string', 'number', 'boolean'].includes(typeof value) ? `Default: \`${JSON.stringify(value)}\`.` : undefined;
}

/** The named schemas of one document. Each is made when it is first referred to. */
export class Schemas {
  private readonly names = new UniqueNames();
  private readonly nameByKey = new Map<string, string>();
  private readonly made = new Map<string, JsonObject>();

  /** `base` is where references look for the named schemas. */
  constructor(
    version: Version,
    private readonly base = '#/components/schemas/',
  ) {
    // Serializers keep their own names, whatever else wants them.
    for (const { id, name } of version.serializers) this.nameByKey.set(`read ${id}`, this.names.take(name));
  }

  all(): JsonObject {
    return Object.fromEntries([...this.made].sort(([a], [b]) => (a < b ? -1 : 1)));
  }

  named(key: string, wanted: string, make: () => JsonObject): JsonObject {
    const name = this.nameByKey.get(key) ?? this.names.take(wanted);
    this.nameByKey.set(key, name);
    if (!this.made.has(name)) {
      // Entered first, so that a schema which leads back to itself ends.
      this.made.set(name, {});
      this.made.set(name, make());
    }
    return { $ref: this.base + name };
  }

  value(type: FieldType, direction: ReadOrWrite): JsonObject {
    const schema = type.jsonSchema(direction);
    const { enumName } = type.rules;
    if (type.kind !== 'choice' || !enumName) return schema;
    return this.named(`enum ${enumName} ${JSON.stringify(schema)}`, enumName, () => schema);
  }

  /** One value, or an object for a key of several parts. It is sent as it was read. */
  key(parts: readonly KeyPart[]): JsonObject {
    const [only] = parts;
    return only && parts.length === 1 ? this.value(only.type, 'read') : this.keyObject(parts);
  }

  keyObject(parts: readonly KeyPart[]): JsonObject {
    const properties = Object.fromEntries(parts.map(({ name, type }) => [name, this.value(type, 'read')]));
    return objectOf(properties, Object.keys(properties));
  }

  /** An item of a list has a schema of its own where it leaves out more. */
  read(serializer: Serializer, inList = false): JsonObject {
    const fields = [...serializer.fields.values()].filter((field) => field.readable);
    const suffix = inList && fields.some((field) => field.onRequestInLists) ? 'ListItem' : '';
    return this.named(`read ${serializer.id}${suffix}`, serializer.name + suffix, () => {
      const properties = fields.map((field): [string, Json] => {
        const schema = this.readField(field);
        return [field.name, annotate(field.nullable ? orNull(schema) : schema, field, readNote(field, inList))];
      });
      const required = fields.filter((field) => !isOnRequest(field, inList)).map((field) => field.name);
      return compact({ description: serializer.description, ...objectOf(Object.fromEntries(properties), required) });
    });
  }

  /** `given` is a field that the path supplies, as a nested route's parent. */
  write(serializer: Serializer, wanted: WriteMode, given?: Field): JsonObject {
    const writable = [...serializer.fields.values()].filter((field) => field.input);
    const mode = wanted === 'update' && !writable.some((field) => field.input?.createOnly) ? 'create' : wanted;
    const omitted = writable.find((field) => field.name === given?.name)?.name;
    const stem = mode === 'create' ? serializer.name.replace(/Input$/, '') : serializer.name;
    const name = `${stem}${SUFFIXES[mode]}${omitted ? `Without${pascalCase(omitted)}` : ''}`;
    return this.named(`${mode} ${serializer.id} ${omitted}`, name, () => {
      const fields = writable.filter(
        ({ name, input }) => name !== omitted && (mode === 'create' || !input?.createOnly),
      );
      const properties = fields.map((field): [string, Json] => [field.name, this.writeProperty(field, mode)]);
      const required = fields.filter(({ input }) => mode !== 'patch' && input?.required).map((field) => field.name);
      return objectOf(Object.fromEntries(properties), required);
    });
  }

  writeProperty(field: Field, mode: WriteMode): JsonObject {
    const schema = this.writeField(field, mode);
    const creates = field.kind === 'relation' && field.createMissing;
    const note = creates ? 'A value that no row has makes one.' : mode === 'create' ? defaultNote(field) : undefined;
    return annotate(field.input?.allowNull ? orNull(schema) : schema, field, note);
  }

  private readField(field: Field): JsonObject {
    if (field.kind === 'value') return this.value(field.type, 'read');
    const one = this.readOne(field);
    return field.many ? arrayOf(one) : one;
  }

  private readOne(field: Exclude<Field, { kind: 'value' }>): JsonObject {
    const object = field.target && this.read(field.target, isListOfRows(field));
    if (field.kind === 'computed' && field.type) return this.value(field.type, 'read');
    if (field.kind !== 'relation') return object ?? {};
    const key = this.key(field.key);
    if (!object) return key;
    return field.nested ? object : { anyOf: [key, object] };
  }

  private writeField(field: Field, mode: WriteMode): JsonObject {
    if (field.kind === 'value') return this.value(field.type, 'write');
    if (field.kind === 'computed') return {};
    const one = field.kind === 'object' ? this.write(field.target, mode) : this.writeRelated(field, mode);
    return field.many ? arrayOf(one, field.input?.allowEmpty === false ? { minItems: 1 } : {}) : one;
  }

  private writeRelated(field: RelationField, mode: WriteMode): JsonObject {
    const { target, key } = field;
    if (field.write !== 'nested' || !target) {
      const acceptsObjects = field.nested && key.length === 1;
      return acceptsObjects ? { anyOf: [this.key(key), this.keyObject(key)] } : this.key(key);
    }
    const back = field.steps.at(-1)?.relation.opposite;
    const parent = [...target.fields.values()].find(({ kind, source }) => kind === 'relation' && source === back);
    if (!field.many) return this.write(target, mode, parent);
    const existing = { allOf: [this.keyObject(key), this.write(target, 'patch', parent)] };
    return { anyOf: [this.write(target, 'create', parent), existing] };
  }
}
