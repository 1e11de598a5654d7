// Relay's global ids: which types have one, and how one stands for a row's key.
import { ActionContext } from '../../context/action-context.js';
import { textType } from '../../fields/text.js';
import type { Json, Row } from '../../models/values.js';
import type { Action, ComputedField, KeyPart, Serializer, Version } from '../../registry/compiled.js';
import { plainOperand } from '../../registry/conditions.js';
import { rawKey, representKey } from '../../store/lookups.js';
import { jsonOrText } from '../../store/stored.js';

export interface IdentifiedType {
  readonly name: string;
  /** What its ids hold. */
  readonly key: readonly KeyPart[];
  /** The action that `node` runs. Without one the type is no `Node`, and its ids only tell its rows apart. */
  readonly retrieve?: Action;
}

/** An id must tell nobody more than the row's own fields do. */
function showsToAll({ fields }: Serializer, key: readonly KeyPart[]): boolean {
  const shows = ({ column }: KeyPart): boolean =>
    [...fields.values()].some((field) => {
      const operand = field.kind === 'value' && field.readable && !field.canRead ? field.operand : undefined;
      return operand?.kind === 'column' && operand.column === column && operand.readRules.length === 0;
    });
  return key.length > 0 && key.every(shows);
}

type KeyColumns = readonly Pick<KeyPart, 'name' | 'column'>[];

function isSameKey(one: KeyColumns, other: KeyColumns): boolean {
  return one.length === other.length && one.every(({ column }, index) => column === other[index]?.column);
}

/** `value` is as a read gives it: an object for a key of several parts. */
function encode(typeName: string, key: readonly KeyPart[], value: unknown): string {
  const text = key.length > 1 ? JSON.stringify(rawKey(key, value)) : String(value);
  return Buffer.from(`${typeName}:${text}`).toString('base64url');
}

function valuesOf(key: readonly KeyPart[], text: string): unknown[] | undefined {
  if (key.length === 1) return [key[0]?.type.kind === 'integer' && /^-?\d{1,15}$/.test(text) ? Number(text) : text];
  const values = jsonOrText(text);
  return Array.isArray(values) && values.length === key.length ? values : undefined;
}

export class GlobalIds {
  /** The type's name, for each row that `node` has found. */
  readonly nodeTypes = new WeakMap<object, string>();
  readonly #bySerializer = new Map<Serializer, IdentifiedType>();
  readonly #byName = new Map<string, IdentifiedType>();

  constructor(version: Version, nameOf: (serializer: Serializer) => string) {
    const add = (serializer: Serializer, key: readonly KeyPart[], retrieve?: Action): void => {
      if (this.#bySerializer.has(serializer) || !serializer.model || !showsToAll(serializer, key)) return;
      const type = { name: nameOf(serializer), key, retrieve };
      this.#bySerializer.set(serializer, type);
      this.#byName.set(type.name, type);
    };
    // The id holds the lookup, not the primary key: a viewset may look rows up by a value that cannot be guessed.
    for (const { actions, lookup, topLevel, singleton } of version.resources.values()) {
      const retrieve = topLevel && !singleton ? actions.get('retrieve') : undefined;
      if (retrieve?.operation !== undefined && retrieve.output) add(retrieve.output, lookup, retrieve);
    }
    // Relay takes any field called `id` for a global one.
    for (const serializer of version.serializers) if (serializer.fields.has('id')) add(serializer, serializer.key);
  }

  typeOf(serializer: Serializer): IdentifiedType | undefined {
    return this.#bySerializer.get(serializer);
  }

  /** Undefined for what is no id of this schema. */
  decode(id: unknown): { readonly type: IdentifiedType; readonly values: readonly unknown[] } | undefined {
    const [, name = '', text = ''] = /^(\w+):(.*)$/s.exec(Buffer.from(String(id), 'base64url').toString()) ?? [];
    const type = this.#byName.get(name);
    const values = type && valuesOf(type.key, text);
    return values && { type, values };
  }

  /** Turns an id that holds this key into the key. Anything else is left for the action to accept or refuse. */
  decoder(key: KeyColumns): ((id: unknown) => unknown) | undefined {
    if (![...this.#byName.values()].some((type) => isSameKey(type.key, key))) return undefined;
    return (id) => {
      const found = this.decode(id);
      if (!found || !isSameKey(found.type.key, key)) return id;
      const { values } = found;
      return key.length === 1 ? values[0] : Object.fromEntries(key.map(({ name }, index) => [name, values[index]]));
    };
  }

  /** Turns this key into the id of the serializer's type, if that is what its ids hold. */
  encoder(serializer: Serializer | undefined, key: readonly KeyPart[]): ((value: unknown) => string) | undefined {
    const type = serializer && this.typeOf(serializer);
    return type && isSameKey(type.key, key) ? (value) => encode(type.name, key, value) : undefined;
  }
}

/** The id as a field that the store reads with the rest of its row. */
export function globalIdField({ name, key }: IdentifiedType): ComputedField {
  return {
    kind: 'computed',
    // Plans are cached by their fields' names, and no declared field has this one.
    name: '#id',
    source: '#id',
    type: textType({}),
    readable: true,
    onRequest: false,
    nullable: false,
    many: false,
    needs: { columns: key.map(({ column }) => ({ name: column.name, operand: plainOperand(column) })), relations: [] },
    get: (row: Row, context): Json => encode(name, key, representKey(ActionContext.of(context), key, row)),
  };
}
