// Selection sets become the same `Selection` that REST's `?fields=` and `?expand=` do.
import { type GraphQLObjectType, getArgumentValues } from 'graphql';
import type { Context } from '../../access/context.js';
import { listArguments } from '../../actions/index.js';
import type { Json } from '../../models/values.js';
import type { Field, Listing, Serializer, Version } from '../../registry/compiled.js';
import { type ListArguments, ROW, type Selected, type Selection } from '../../store/selection.js';
import { serializerOf } from '../field-meta.js';
import type { Arguments } from '../options.js';
import { withKeys } from './relay.js';
import type { SelectedField } from './selected-fields.js';

/** What the arguments of nested lists depend on. */
export interface Binding {
  readonly variables: Arguments;
  readonly context: Context;
  readonly version: Version;
}

/** Known from the document alone, so that the same object serves every request, or else made for each. */
type Bindable<T> = T | ((binding: Binding) => T);

export function bind<T extends object>(value: Bindable<T>, binding: Binding): T {
  return typeof value === 'function' ? value(binding) : value;
}

/** Marks the values that a plain serializer's object carries for hand-written fields, in place of a row. */
export const OWN_VALUE = '#value:';

function plainListing(serializer: Serializer): Listing {
  const order = { ordering: new Map(), defaultOrdering: [], ties: [] };
  return { serializer, filters: new Map(), columns: new Map(), ...order, pageSize: 0, maxPageSize: 0 };
}

function nestedArguments(
  { definition, generated, nodes }: SelectedField,
  target: Serializer,
  binding: Binding,
): ListArguments {
  const listing = binding.version.listings.get(target) ?? plainListing(target);
  const given = definition ? getArgumentValues(definition, nodes[0], binding.variables) : {};
  const hasIds = definition && generated?.meta.kind === 'field' && generated.meta.takesGlobalIds;
  const { where, ordering, first } = hasIds ? withKeys(given, definition.args) : given;
  return listArguments(binding.context, listing, { where, ordering, first } as Parameters<typeof listArguments>[2]);
}

function fieldItem(requested: SelectedField, field: Field, as: string): Bindable<Selected> {
  const target = field.kind === 'value' ? undefined : field.target;
  if (!target) return { as, field };
  const selection = selectionOf(target, [requested.fields()]);
  if (requested.nodes[0].arguments?.length) {
    return (binding) => ({
      as,
      field,
      selection: bind(selection, binding),
      list: nestedArguments(requested, target, binding),
    });
  }
  if (typeof selection === 'function') return (binding) => ({ as, field, selection: selection(binding) });
  return { as, field, selection };
}

function itemFor(requested: SelectedField, as: string): Bindable<Selected> | undefined {
  if (requested.name === '__typename') return { as, constant: requested.parentType.name };
  if (!requested.generated || requested.generated.override === 'replace') return undefined;
  const { meta } = requested.generated;
  if (meta.kind === 'field') return fieldItem(requested, meta.field, as);
  if (meta.kind === 'constant') return { as, constant: meta.value };
  return meta.kind === 'etag' ? { as, etag: true } : undefined;
}

export function isHandWritten({ definition, generated }: SelectedField): boolean {
  return definition !== undefined && (!generated || generated.override !== undefined);
}

export function selectsHandWritten(requested: SelectedField): boolean {
  return isHandWritten(requested) || [...requested.fields().values()].some(selectsHandWritten);
}

function ownValues({ fields }: Serializer): Selected[] {
  return [...fields.values()]
    .filter((field) => field.readable && (field.kind === 'value' || !field.target))
    .map((field) => ({ as: OWN_VALUE + field.name, field }));
}

type SelectedFields = ReadonlyMap<string, SelectedField>;

/** Several views of one row are read together, each under its own prefix. */
function prefixOf(views: readonly SelectedFields[], index: number): string {
  return views.length > 1 ? `${index}:` : '';
}

function selectionOf(serializer: Serializer, views: readonly SelectedFields[]): Bindable<Selection> {
  const items = views.flatMap((view, index) =>
    [...view.values()].flatMap((requested) => itemFor(requested, prefixOf(views, index) + requested.slot) ?? []),
  );
  const needsParent = views.some((view) => [...view.values()].some(isHandWritten));
  const withRow = needsParent && serializer.model !== undefined;
  if (needsParent && !withRow) items.push(...ownValues(serializer));
  if (items.every((item): item is Selected => typeof item !== 'function')) return { serializer, items, withRow };
  return (binding) => ({ serializer, items: items.map((item) => bind(item, binding)), withRow });
}

/** Reads rows once for all the fields that select from them, such as `nodes` and `edges { node }`. */
export class RowReader {
  readonly selection: Bindable<Selection>;
  readonly #views: readonly SelectedFields[];

  constructor(
    serializer: Serializer,
    private readonly readers: readonly SelectedField[],
    type?: GraphQLObjectType,
  ) {
    this.#views = readers.map((reader) => reader.fields(type));
    this.selection = selectionOf(serializer, this.#views);
  }

  /** Takes one field's share out of a row that was read. */
  shareOf(reader: SelectedField): (row: Json) => Json {
    if (this.readers.length === 1) return (row) => row;
    const prefix = prefixOf(this.#views, this.readers.indexOf(reader));
    const slots = [...reader.fields().values()].map(({ slot }) => [slot, prefix + slot] as const);
    return (row) => {
      if (row === null) return null;
      const values = row as Readonly<Record<string, Json>>;
      const share: Record<string, Json> = {};
      for (const [slot, key] of slots) share[slot] = values[key] ?? null;
      if (values[ROW] !== undefined && [...reader.fields().values()].some(isHandWritten)) share[ROW] = values[ROW];
      return share;
    };
  }
}

/** The reader for a field whose value is rows of `type`, or undefined if no serializer stands behind that type. */
export function readerOf(requested: SelectedField, type = requested.objectType): RowReader | undefined {
  const serializer = type && serializerOf(type);
  return serializer && requested.derive(() => new RowReader(serializer, [requested], type), type);
}
