import type { Action, Field, Serializer } from '../registry/compiled.js';
import type { Selection } from './selection.js';

/** The serializer of the objects that a field gives when nothing is asked for. */
export function defaultNestedSerializer(field: Field): Serializer | undefined {
  if (field.kind === 'value') return undefined;
  return field.kind !== 'relation' || field.nested ? field.target : undefined;
}

export const returnsList = (action: Action | undefined): boolean =>
  action?.kind === 'list' || action?.kind === 'export' || action?.many === true;

export const isListOfRows = (field: Field): boolean => field.kind === 'relation' && field.many;

/** Whether REST leaves the field out until it is named. `inList` says that its row is an item of a list. */
export const isOnRequest = (field: Field, inList: boolean): boolean =>
  field.onRequest || (inList && field.onRequestInLists === true);

const rowDefaults = new WeakMap<Serializer, Selection>();
const listDefaults = new WeakMap<Serializer, Selection>();

/** What REST returns without `?fields=` and `?expand=`. */
export function defaultSelection(serializer: Serializer, inList = false): Selection {
  const defaults = inList ? listDefaults : rowDefaults;
  let selection = defaults.get(serializer);
  if (!selection) {
    const fields = [...serializer.fields.values()].filter((field) => field.readable && !isOnRequest(field, inList));
    const items = fields.map((field) => {
      const target = defaultNestedSerializer(field);
      return { as: field.name, field, selection: target && defaultSelection(target, isListOfRows(field)) };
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
