// The tools' arguments. Only their shapes are checked here: their contents are the action's to validate.
import type { AggregateQuery } from '../access/context.js';
import { type ErrorDetail, ValidationError } from '../errors/client.js';
import { message } from '../errors/message.js';
import type { MessageCode } from '../errors/messages/index.js';
import { ExactNumber } from '../fields/exact-number.js';
import { arrayOf, type JsonObject } from '../json-schema/keywords.js';
import { isPlainObject, type Row } from '../models/values.js';
import type { Action, Resource } from '../registry/compiled.js';

export interface ToolArguments extends AggregateQuery {
  readonly resource?: string;
  readonly action?: string;
  readonly id?: unknown;
  readonly parent?: Row;
  readonly input?: unknown;
  readonly where?: Row;
  readonly search?: string;
  readonly ordering?: readonly string[];
  readonly first?: number;
  readonly after?: string;
  readonly offset?: number;
  readonly count?: boolean;
  readonly fields?: readonly string[];
  readonly expand?: readonly string[];
}

export type ArgumentName = keyof ToolArguments;

interface Shape {
  readonly schema: JsonObject;
  /** Absent when the action checks it. */
  readonly check?: readonly [fits: (value: unknown) => boolean, refusal: MessageCode];
}

const isText = (value: unknown): boolean => typeof value === 'string';

const TEXT: Shape = { schema: { type: 'string' }, check: [isText, 'mcpNotText'] };
const OBJECT: Shape = { schema: { type: 'object' }, check: [isPlainObject, 'notObject'] };
const FLAG: Shape = { schema: { type: 'boolean' }, check: [(value) => typeof value === 'boolean', 'mcpNotFlag'] };
const TEXTS: Shape = {
  schema: arrayOf(TEXT.schema),
  check: [(value) => Array.isArray(value) && value.every(isText), 'mcpNotTexts'],
};
const SIZE: Shape = {
  schema: { type: 'integer', minimum: 1 },
  check: [(value) => Number.isInteger(value) && (value as number) > 0, 'mcpNotSize'],
};
const KEY: Shape = {
  schema: { anyOf: [TEXT.schema, { type: 'number' }, OBJECT.schema] },
  check: [
    (value) => isText(value) || typeof value === 'number' || value instanceof ExactNumber || isPlainObject(value),
    'mcpNotKey',
  ],
};

const declared: Readonly<Record<ArgumentName, readonly [Shape, description: string]>> = {
  resource: [TEXT, 'The name of a resource, as `describe` lists it.'],
  action: [TEXT, 'The name of an action of that resource.'],
  id: [KEY, 'Finds the row, for an action on one row.'],
  parent: [OBJECT, 'The row that the call is made under, as {"PARENT_RESOURCE": id}.'],
  input: [{ schema: { anyOf: [OBJECT.schema, arrayOf({})] } }, "The action's input. `describe` gives its schema."],
  where: [
    OBJECT,
    'Filters, as {"FILTER": {"OPERATOR": value}}. "AND" and "OR" take lists of such objects, and "NOT" takes one. ' +
      'The operators "in" and "range" take a list, and "isnull" a boolean. "is", "some", "every" and "none" take ' +
      'the filters of the related resource.',
  ],
  search: [TEXT, 'Words that must all be found.'],
  ordering: [TEXTS, 'The names to order by. A leading "-" orders downwards.'],
  groupBy: [TEXTS, 'For "aggregate": what the rows of a group have in common. Without it, all rows are one group.'],
  measures: [TEXTS, 'For "aggregate": what to work out for each group. It is "count" unless stated.'],
  having: [OBJECT, 'For "aggregate": filters on measures, as {"count": {"gte": 2}}.'],
  timeZone: [TEXT, 'For "aggregate": the IANA time zone in which days begin. It is UTC unless stated.'],
  first: [SIZE, 'How many rows the page holds.'],
  after: [TEXT, 'The `next` of the page before. Keep the other arguments the same.'],
  offset: [{ schema: { type: 'integer', minimum: 0 } }, 'How many rows to pass over.'],
  count: [FLAG, 'Whether to give the number of results on all the pages together.'],
  fields: [TEXTS, 'Returns these fields alone, which keeps the result small. A dot leads into a relation.'],
  expand: [TEXTS, 'Relations to return as objects. A dot leads a step further.'],
};

export function argumentSchema(name: ArgumentName): JsonObject {
  const [{ schema }, description] = declared[name];
  return { ...schema, description };
}

/** What an action takes beside `resource` and `action`. */
export function argumentsOf({ listing, parents, singleton }: Resource, action: Action): ArgumentName[] {
  const { kind, detail, filtered, many, input, output, run, aggregates } = action;
  const paged = kind === 'list' || aggregates;
  const taken: Readonly<Partial<Record<ArgumentName, unknown>>> = {
    id: detail && !singleton,
    parent: parents.length > 0,
    input: input || kind === 'bulkDestroy' || (run && kind !== 'custom'),
    where: filtered && listing?.filters.size,
    search: filtered && listing?.search,
    ordering: aggregates ?? (filtered && (paged || many) && listing?.ordering.size),
    groupBy: aggregates,
    measures: aggregates,
    having: aggregates,
    timeZone: aggregates,
    first: paged,
    after: paged,
    offset: paged,
    count: paged,
    fields: output,
    expand: output,
  };
  return (Object.keys(taken) as ArgumentName[]).filter((name) => taken[name]);
}

/** An argument that would be ignored is refused, so that a `where` cannot seem to narrow a delete. */
export function checkArguments(
  sent: Row,
  known: readonly ArgumentName[],
  required: readonly ArgumentName[],
): ToolArguments {
  // Agents often send null for an argument that they do not mean.
  const given = Object.fromEntries(Object.entries(sent).filter(([, value]) => value !== null && value !== undefined));
  const errors = new Map<string, ErrorDetail>();
  for (const [name, value] of Object.entries(given)) {
    const shape = known.includes(name as ArgumentName) ? declared[name as ArgumentName][0] : undefined;
    if (!shape) errors.set(name.slice(0, 200), message('mcpNoArgument', { names: known.join(', ') }));
    else if (shape.check && !shape.check[0](value)) errors.set(name, message(shape.check[1]));
  }
  for (const name of required) if (given[name] === undefined) errors.set(name, message('required'));
  if (errors.size > 0) throw new ValidationError(Object.fromEntries(errors));
  return given;
}
