// A form is flat, and all text. This gives it the shape of a JSON body, by what the serializer expects.
import type { Row } from '../../models/values.js';
import type { Field, Serializer } from '../../registry/compiled.js';

type FormInput = ReadonlyMap<string, readonly unknown[]>;

/** The entries below a prefix, without it. */
function below(form: FormInput, prefix: string): FormInput {
  return new Map(
    [...form].flatMap(([key, values]) => (key.startsWith(prefix) ? [[key.slice(prefix.length), values] as const] : [])),
  );
}

/** The items of `name[0]`, `name[1].key` or `name[1]key`, in order. */
function items(form: FormInput, name: string): FormInput[] {
  const byIndex = new Map<number, Map<string, readonly unknown[]>>();
  for (const [key, values] of below(form, `${name}[`)) {
    const [, index, rest = ''] = /^(\d+)\]\.?(.*)$/s.exec(key) ?? [];
    if (index !== undefined) byIndex.set(Number(index), (byIndex.get(Number(index)) ?? new Map()).set(rest, values));
  }
  return [...byIndex].sort(([a], [b]) => a - b).map(([, item]) => item);
}

function objects(form: FormInput, field: Field & { many: boolean }, target: Serializer, partial: boolean): unknown {
  // The key of a nested row is no writable field, but says which row is meant.
  const one = (item: FormInput, isPartial: boolean): Row => ({
    ...Object.fromEntries(
      target.key.flatMap(({ name }) => (item.get(name)?.at(-1) ? [[name, item.get(name)?.at(-1)]] : [])),
    ),
    ...fromForm(target, item, isPartial),
  });
  if (field.many) {
    const found = items(form, field.name);
    return found.length > 0
      ? found.map((item) =>
          one(
            item,
            target.key.some(({ name }) => item.get(name)?.at(-1)),
          ),
        )
      : undefined;
  }
  const item = below(form, `${field.name}.`);
  return item.size > 0 ? one(item, partial) : undefined;
}

function fieldValue(form: FormInput, field: Field, partial: boolean): unknown {
  const { name, input } = field;
  if (!input || field.kind === 'computed') return undefined;
  const isObject = field.kind === 'object' || (field.kind === 'relation' && field.write === 'nested');
  if (isObject && field.target) return objects(form, field, field.target, partial);
  const type = field.kind === 'value' ? field.type : undefined;
  if (field.kind === 'relation' ? field.many : type?.kind === 'list') {
    const indexed = items(form, name).map((item) => item.get('')?.at(-1));
    const values = form.get(name) ?? (indexed.length > 0 || (input.required && !partial) ? indexed : undefined);
    // A lone blank is how a form says "none".
    return values?.length === 1 && values[0] === '' ? [] : values;
  }
  const value = form.get(name)?.at(-1);
  // A box that is not ticked sends nothing.
  if (value === undefined) return type?.kind === 'boolean' && !partial ? (input.allowNull ? null : false) : undefined;
  if (value !== '' || type?.rules.allowBlank) return value;
  return input.allowNull ? null : input.required ? value : undefined;
}

function fromForm(serializer: Serializer, form: FormInput, partial: boolean): Row {
  const data: Row = {};
  for (const field of serializer.fields.values()) {
    const value = fieldValue(form, field, partial);
    if (value !== undefined) data[field.name] = value;
  }
  return data;
}

export function formToObject(serializer: Serializer, form: unknown, partial: boolean): Row {
  return fromForm(serializer, new Map(Object.entries((form ?? {}) as Record<string, unknown[]>)), partial);
}
