// Connections and events: what is asked of them, and how they are made from an action's outcome.
import type { AggregateQuery } from '../../access/context.js';
import type { ChangeEvent, Page } from '../../actions/contracts.js';
import { type Json, own } from '../../models/values.js';
import type { Aggregates, Serializer } from '../../registry/compiled.js';
import type { SelectedField } from './selected-fields.js';
import { RowReader } from './selections.js';

type EnvelopeField<Source> = (source: Source, index: number) => Json;

/** Makes the function that builds an object with the parts that were asked for, under their response names. */
function assembler<Source>(
  requested: SelectedField,
  partFor: (part: SelectedField) => EnvelopeField<Source> | undefined,
): EnvelopeField<Source> {
  const parts = [...requested.fields().values()].flatMap((field) => {
    const part = field.name === '__typename' ? (): Json => field.parentType.name : field.generated && partFor(field);
    return part ? [[field.slot, part] as const] : [];
  });
  return (source, index) => {
    const object: Record<string, Json> = {};
    for (const [slot, part] of parts) object[slot] = part(source, index);
    return object;
  };
}

function named(parents: readonly SelectedField[], ...names: string[]): SelectedField[] {
  return parents.flatMap((parent) => [...parent.fields().values()].filter((field) => names.includes(field.name)));
}

interface PageOfRows {
  readonly rows: readonly Json[];
  readonly page: Page;
}

export interface ConnectionPlan {
  readonly count: boolean;
  readonly cursors: boolean;
  /** False when the count is all that was asked for. */
  readonly rows: boolean;
  assemble(rows: readonly Json[], page: Page): Json;
}

const pageInfoParts: Readonly<Record<string, EnvelopeField<PageOfRows>>> = {
  hasNextPage: ({ page }) => page.hasNext,
  hasPreviousPage: ({ page }) => page.hasPrevious,
  startCursor: ({ page }) => page.cursors?.[0] ?? null,
  endCursor: ({ page }) => page.cursors?.at(-1) ?? null,
};

const nodesOf = (connection: SelectedField): SelectedField[] => [
  ...named([connection], 'nodes'),
  ...named(named([connection], 'edges'), 'node'),
];

/** `shareOf` takes from a row what one of the connection's node fields asks for. */
function planPage(connection: SelectedField, shareOf: (node: SelectedField) => (row: Json) => Json): ConnectionPlan {
  const edges = named([connection], 'edges');
  const edgePart = (field: SelectedField): EnvelopeField<PageOfRows> => {
    if (field.name === 'cursor') return ({ page }, index) => page.cursors?.[index] ?? null;
    const share = shareOf(field);
    return ({ rows }, index) => share(rows[index] ?? null);
  };
  const assemble = assembler<PageOfRows>(connection, (field) => {
    if (field.name === 'totalCount') return ({ page }) => page.count ?? null;
    if (field.name === 'totalCountCapped') return ({ page }) => page.capped ?? false;
    if (field.name === 'pageInfo') return assembler(field, ({ name }) => pageInfoParts[name]);
    const item = field.name === 'edges' ? assembler(field, edgePart) : edgePart(field);
    return (source) => source.rows.map((_row, index) => item(source, index));
  });
  return {
    count: named([connection], 'totalCount', 'totalCountCapped').length > 0,
    cursors: named([...edges, ...named([connection], 'pageInfo')], 'cursor', 'startCursor', 'endCursor').length > 0,
    rows: named([connection], 'nodes', 'edges', 'pageInfo').length > 0,
    assemble: (rows, page) => assemble({ rows, page }, 0),
  };
}

export function planConnection(
  connection: SelectedField,
  serializer: Serializer,
): ConnectionPlan & { readonly reader: RowReader } {
  const reader = new RowReader(serializer, nodesOf(connection));
  return { ...planPage(connection, (node) => reader.shareOf(node)), reader };
}

/** The fields that are selected of a group say what to group by and to measure. */
export function planGroups(connection: SelectedField, { keys, measures }: Aggregates): ConnectionPlan & AggregateQuery {
  const selected = (known: ReadonlyMap<string, unknown>): string[] =>
    named(nodesOf(connection), ...known.keys()).map(({ name }) => name);
  const plan = planPage(connection, (node) => {
    const assemble = assembler<Json>(
      node,
      ({ name }) =>
        (group) =>
          own(group as Record<string, Json>, name) ?? null,
    );
    return (group) => assemble(group, 0);
  });
  return { ...plan, groupBy: selected(keys), measures: selected(measures) };
}

export interface EventPlan {
  readonly reader: RowReader;
  assemble(event: ChangeEvent): Json;
}

export function planEvent(subscription: SelectedField, serializer: Serializer): EventPlan {
  const reader = new RowReader(serializer, named([subscription], 'node'));
  const assemble = assembler<ChangeEvent>(subscription, (field) => {
    if (field.name !== 'node') return field.name === 'id' ? ({ id }) => id : ({ action }) => action;
    const share = reader.shareOf(field);
    return ({ node }) => share(node);
  });
  return { reader, assemble: (event) => assemble(event, 0) };
}
