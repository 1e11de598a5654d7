import type { Field, Serializer } from '../registry/compiled.js';
import type { Selection } from './selection.js';

/** The serializer of the objects that a field gives when nothing is asked for. */
export function defaultNestedSerializer(field: Field): Serializer | undefined {
  if (field.kind === 'value') return undefined;
  return field.kind !== 'relation' || field.nested ? field.target : undefined;
}

const defaults = new WeakMap<Serializer, Selection>();

/** What REST returns without `?fields=` and `?expand=`. */
export function defaultSelection(serializer: Serializer): Selection {
  let selection = defaults.get(serializer);
  if (!selection) {
    const fields = [...serializer.fields.values()].filter((field) => field.readable && !field.onRequest);
    const items = fields.map((field) => {
      const target = defaultNestedSerializer(field);
      return { as: field.name, field, selection: target && defaultSelection(target) };
    });
    selection = { serializer, items };
    defaults.set(serializer, selection);
  }
  return selection;
}

const withRows = new WeakMap<Selection, Selection>();

export function withRow(selection: Selection): Selection {
  const extended = selection.withRow ? selection : (withRows.get(selection) ?? { ...selection, withRow: true });
  withRows.set(selection, extended);
  return extended;
}
