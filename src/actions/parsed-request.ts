// An action's request once its caller is let in: the body is read, and the rows that it may reach are known.
import type { ActionContext } from '../context/action-context.js';
import { type AccessControl, checkObjectPermissions, checkPermissions } from '../context/permissions.js';
import { Conflict, NON_FIELD_ERRORS, NotFound, ValidationError } from '../errors/client.js';
import { message } from '../errors/message.js';
import type { Model } from '../models/metadata.js';
import type { Row } from '../models/values.js';
import type { Action, Listing, RelationField, Resource, Version } from '../registry/compiled.js';
import { ALWAYS, all, type Condition, fixedRule, type Rule } from '../registry/conditions.js';
import type { ViewSetOptions } from '../registry/declarations.js';
import { someThrough } from '../registry/paths.js';
import { defaultSelection, returnsList } from '../store/default-selection.js';
import { byColumns, byKeys, columnsOfKey, identify, parseKey, rawKey } from '../store/lookups.js';
import { findRows } from '../store/read.js';
import type { Selection } from '../store/selection.js';
import type { Visibility } from '../store/sql/builder.js';
import type { ActionRequest, RequestBody } from './contracts.js';
import { filterCondition } from './lists/query.js';

export interface ParsedRequest {
  readonly resource: Resource;
  readonly action: Action;
  /** As the surface gave it. */
  readonly raw: ActionRequest;
  /** Absent when the action has no output serializer. */
  readonly selection: Selection | undefined;
  /** Throws if the body could not be read. */
  body(): RequestBody;
}

/** The request of a viewset over a model. */
export interface ModelRequest extends ParsedRequest {
  readonly model: Model;
  readonly listing: Listing;
  readonly selection: Selection;
  /** The viewset's scope and, on a nested route, the parent's rows. */
  readonly scope: Condition;
  readonly parent?: {
    readonly field: RelationField;
    readonly row: Row;
    /** Its rows as the caller may see them, and as they are. */
    readonly children: Condition;
    readonly isChild: Rule;
  };
}

const NO_BODY: RequestBody = { data: undefined, form: false };
const noBody = (): RequestBody => NO_BODY;

/** Reads the body now, so that a slow client holds no transaction, and keeps its error until the row is loaded. */
async function readBody(read: NonNullable<ActionRequest['body']>): Promise<() => RequestBody> {
  try {
    const body = await read();
    return () => body;
  } catch (error) {
    return () => {
      throw error;
    };
  }
}

export async function parseRequest(
  context: ActionContext,
  resource: Resource,
  action: Action,
  raw: ActionRequest,
): Promise<ParsedRequest> {
  const { input, output, kind, run } = action;
  const takesBody = input !== undefined || kind === 'bulkDestroy' || run !== undefined;
  const body = raw.body && takesBody ? await readBody(raw.body) : noBody;
  const selection =
    output && (raw.select?.(output, context.hookContext) ?? defaultSelection(output, returnsList(action)));
  return { resource, action, raw, selection, body };
}

export const scopeOf = ({ scope }: Resource, action?: Action): Condition =>
  all([scope && { kind: 'rule', rule: scope }, action?.scope && { kind: 'rule', rule: action.scope }]);

export async function withModel(
  context: ActionContext,
  request: ParsedRequest,
  listing: Listing,
): Promise<ModelRequest> {
  const { resource, action, raw, selection, body } = request;
  const parent = raw.parent || !resource.topLevel ? await loadParent(context, resource, raw.parent) : undefined;
  // As in DRF, the list's filters narrow a lookup too.
  const filters = action.detail && raw.query ? filterCondition(context, listing, raw.query) : undefined;
  const scope = all([scopeOf(resource, action), parent?.children, filters]);
  const model = listing.serializer.model as Model;
  // Spelt out, because a spread that adds keys is slow and every request comes here.
  return { resource, action, raw, body, selection: selection as Selection, model, listing, scope, parent };
}

/** The row that a lookup means, as a condition. A value that no row could have is a row that is not there. */
export async function lookupCondition(
  { lookup: parts, lookupScope, singleton }: Resource,
  lookup: readonly unknown[] = [],
): Promise<Condition> {
  if (singleton) return ALWAYS;
  const key = await parseKey(parts, lookup);
  if (!key) throw new NotFound();
  return all([byColumns(columnsOfKey(parts), [key]), lookupScope]);
}

/** The first of the rows that a lookup finds. A key may repeat, as in an inherited table, and a write would reach each. */
export function namedRow(context: ActionContext, model: Model, [row, ...others]: readonly Row[]): Row | undefined {
  if (row && context.hookContext.writes && others.some((other) => identify(model, other) === identify(model, row)))
    throw new Conflict(message('ambiguousKey'));
  return row;
}

/** Picking one of several would show or change a row that the application did not mean. */
export function checkSingleton({ name, singleton }: Resource, rows: readonly unknown[]): void {
  if (singleton && rows.length > 1)
    throw new Error(`The singleton "${name}" has several rows. Give it a "scope" that leaves one.`);
}

export async function loadRow(
  context: ActionContext,
  resource: Resource,
  scope: Condition,
  lookup?: readonly unknown[],
  visibility?: Visibility,
): Promise<Row> {
  const model = resource.serializer?.model as Model;
  const where = all([await lookupCondition(resource, lookup), scope]);
  const rows = await findRows(context, { model, where, visibility, limit: resource.singleton ? 2 : undefined });
  checkSingleton(resource, rows);
  const row = namedRow(context, model, rows);
  if (!row) throw new NotFound();
  return row;
}

function oneParentNeeded({ parents }: Resource): ValidationError {
  const names = parents.map(({ resource }) => resource).join(', ');
  return new ValidationError({ [NON_FIELD_ERRORS]: message('oneParentNeeded', { names }) });
}

/** The parent that a call names, outside a path: its lookup value, under the name of its viewset. */
export function parentOf(
  { resources }: Version,
  resource: Resource,
  named: Readonly<Record<string, unknown>> = {},
): ActionRequest['parent'] {
  const [first, second] = Object.entries(named).filter(([, id]) => id !== undefined && id !== null);
  if (!first) return undefined;
  const [name, id] = first;
  const parent = resource.parents.some((one) => one.resource === name) ? resources.get(name) : undefined;
  if (!parent || second) throw oneParentNeeded(resource);
  return { resource: name, lookup: rawKey(parent.lookup, id) };
}

/** A `scope` function may count on the login that its viewset's permissions ask for, also where no action is run. */
function scopeAccess({ hookContext }: ActionContext, { options, actions }: Resource): AccessControl | undefined {
  const { scope, permissions } = options as ViewSetOptions;
  const [action] = actions.values();
  if (hookContext.user !== null || typeof scope !== 'function' || !permissions || !action) return undefined;
  return { authenticators: action.authenticators, permissions, throttles: [] };
}

/** The parent on a nested route must be one that the caller could retrieve. */
export async function loadParent(
  context: ActionContext,
  resource: Resource,
  given: ActionRequest['parent'],
): Promise<ModelRequest['parent']> {
  if (!given) throw oneParentNeeded(resource);
  const { resource: name, lookup } = given;
  const field = resource.parents.find((parent) => parent.resource === name)?.field;
  const parent = context.version.resources.get(name);
  if (!field || !parent?.serializer?.model) throw new NotFound();
  const retrieve = parent.actions.get('retrieve');
  const reading = context.fork({ resource: name, action: 'retrieve', writes: false });
  const access = retrieve ?? scopeAccess(reading, parent);
  if (access) await checkPermissions(reading, access);
  const row = await loadRow(reading, parent, scopeOf(parent), lookup).catch((error: unknown) => {
    throw error instanceof NotFound ? Object.assign(error, { isParent: true }) : error;
  });
  if (retrieve) await checkObjectPermissions(reading, retrieve, row);
  const isParent = byKeys(parent.serializer.model, [row]);
  const steps = field.steps.map((step) => ({ ...step, readRules: [], unscoped: true }));
  return { field, row, children: someThrough(field.steps, isParent), isChild: fixedRule(someThrough(steps, isParent)) };
}
