// A call that names its viewset by the declaration is typed by that, so it uses the fields' first names, as hooks do.
import { isPlainObject, memoize } from '../models/values.js';
import type { Serializer } from '../registry/compiled.js';

/** `renamed` lists a field's first name before any later one. */
const firstNames = memoize(
  ({ renamed }: Serializer) => new Map([...renamed].reverse().map(([first, current]) => [current, first])),
);

function rename(serializer: Serializer | undefined, value: unknown, to: 'first' | 'current'): unknown {
  if (!serializer) return value;
  if (Array.isArray(value)) return value.map((item) => rename(serializer, item, to));
  if (!isPlainObject(value)) return value;
  const entries = Object.entries(value).map(([key, inner]) => {
    const current = to === 'current' ? (serializer.renamed.get(key) ?? key) : key;
    const field = serializer.fields.get(current);
    const name = to === 'current' ? current : (firstNames(serializer).get(key) ?? key);
    return [name, field && field.kind !== 'value' ? rename(field.target, inner, to) : inner];
  });
  return Object.fromEntries(entries);
}

/** An input, as this version spells its fields. */
export const withCurrentNames = (serializer: Serializer | undefined, input: unknown): unknown =>
  rename(serializer, input, 'current');

/** A result, with the names that its fields were declared by. */
export const withFirstNames = <Data>(serializer: Serializer | undefined, data: Data): Data =>
  rename(serializer, data, 'first') as Data;
