// Actions that the application writes: its own, and those that override a built-in one.
import type { ActionContext } from '../context/action-context.js';
import { NotFound } from '../errors/client.js';
import { limitExceeded } from '../errors/limits.js';
import { asJson } from '../fields/as-json.js';
import type { Json, Row } from '../models/values.js';
import type { Serializer } from '../registry/compiled.js';
import { all, NEVER, type Operand } from '../registry/conditions.js';
import { equivalentSources } from '../registry/field-rules.js';
import { aggregate, type ColumnTotal, countRows } from '../store/aggregate.js';
import { rowChange } from '../store/changes.js';
import { ComputedValues } from '../store/computed-values.js';
import { byKeys, representKey, testRule } from '../store/lookups.js';
import type { RowSet } from '../store/query.js';
import { findRows } from '../store/read.js';
import { copyRow } from '../store/stored.js';
import { addEvents } from '../writes/events.js';
import { saveRows } from '../writes/save.js';
import { acceptStored } from '../writes/save-hooks.js';
import { inputOf, validateOne } from '../writes/validate.js';
import { ValidatedInput } from '../writes/validation/validated-input.js';
import type { ActionResult } from './contracts.js';
import { runLink } from './link.js';
import { list } from './lists/list.js';
import { listFilters, listOrder } from './lists/query.js';
import type { ModelRequest, ParsedRequest } from './parsed-request.js';
import { represent, respondWithRow } from './respond.js';

/** `row` is the loaded row of an action on one. */
export async function runCustom(
  context: ActionContext,
  request: ParsedRequest | ModelRequest,
  row?: Row,
): Promise<ActionResult> {
  const { action, raw } = request;
  const model = 'model' in request ? request.model : undefined;
  const tools = !('model' in request)
    ? { id: raw.lookup?.[0] }
    : row
      ? rowTools(context, request, row)
      : await listTools(context, request);
  const input = action.input && (await validData(context, request, action.input));
  if (action.link && row && 'model' in request) {
    await runLink(context, request, action.link, row, input);
    return { data: await responseData(context, request, row) };
  }
  const result = await action.run?.({ ...tools, input } as never, context.hookContext);
  // It may have changed its row through the raw client.
  if (row && model) addEvents(context, [rowChange('update', model, row)]);
  const returnsRow = result === undefined && model !== undefined && action.output?.model === model;
  return { data: await responseData(context, request, returnsRow ? row : result) };
}

/** An override returns what the built-in action gave it, or else rows, which are shown as that action would show them. */
export async function runOverride(
  context: ActionContext,
  request: ModelRequest,
  row: Row | undefined,
  builtIn: () => Promise<ActionResult>,
): Promise<ActionResult> {
  const { resource, action, model } = request;
  let builtInResult: ActionResult | undefined;
  const next = async (): Promise<ActionResult> => {
    builtInResult = await builtIn();
    return builtInResult;
  };
  const result = await action.run?.(
    { row: row && copyRow(row), data: request.body().data, next } as never,
    context.hookContext,
  );
  if (builtInResult && (result === builtInResult || result === undefined)) return builtInResult;
  if (action.kind === 'export' || action.kind === 'aggregate')
    throw new Error(`The override of "${action.name}" must return the result of next().`);
  if (!action.output) return { data: row ? representKey(context, resource.lookup, row) : [] };
  if (Array.isArray(result) && action.kind === 'list')
    return list(context, request, result.length > 0 ? byKeys(model, result) : NEVER);
  if (Array.isArray(result) && action.many) return { data: await represent(context, request, result) };
  const shown = (result ?? row) as Row | undefined;
  if (!shown || action.kind === 'events')
    throw new Error(`The override of "${action.name}" must return the result of next(), or rows to show.`);
  if (action.writes && !builtInResult) await acceptStored(context, model, row, shown);
  return respondWithRow(context, request, shown);
}

/** Of the columns that a save sets, those that the caller may not read on this row. */
async function hiddenAmong(
  context: ActionContext,
  { model, listing }: ModelRequest,
  row: Row,
  extra: Row,
): Promise<string[]> {
  const hidden: string[] = [];
  for (const name of Object.keys(extra).flatMap((source) => equivalentSources(model, source)))
    for (const rule of listing.columns.get(name)?.readRules ?? [])
      if ((await testRule(context, model, rule, [row])).includes(false)) hidden.push(name);
  return hidden;
}

function rowTools(context: ActionContext, request: ModelRequest, row: Row): object {
  const { resource, listing } = request;
  let current = row;
  const save = async (extra: Row = {}): Promise<Row> => {
    const input = new ValidatedInput(listing.serializer, {}, current, true);
    const hiddenColumns = await hiddenAmong(context, request, current, extra);
    [current = row] = await saveRows(context, [{ input, extra, isUnvalidated: true, hiddenColumns }]);
    return copyRow(current);
  };
  return { row: copyRow(row), save, id: String(representKey(context, resource.lookup.slice(0, 1), row)) };
}

async function filteredRows(context: ActionContext, { model, listing, scope, raw }: ModelRequest): Promise<RowSet> {
  const { where, named, check } = listFilters(context, listing, raw.query);
  const counts: number[] = [];
  for (const rows of named) counts.push(await countRows(context, rows));
  check(counts);
  return { model, where: all([scope, where]) };
}

/** A column under its read rules, so that a total leaves out the values that they hide. */
function totalled({ model, listing }: ModelRequest, name: string): Operand {
  const operand = listing.columns.get(name);
  if (!operand) throw new Error(`${model.name} has no column "${name}" to aggregate.`);
  return operand;
}

async function listTools(context: ActionContext, request: ModelRequest): Promise<object> {
  const { listing, raw } = request;
  const { limits } = context.runtime;
  const set = await filteredRows(context, request);
  return {
    async rows(): Promise<Row[]> {
      const order = listOrder(context, listing, raw.query);
      const rows = await findRows(context, { ...set, order, limit: limits.rows + 1 });
      if (rows.length > limits.rows) throw limitExceeded(limits, 'rows');
      return rows;
    },
    async aggregate(wanted: Readonly<Record<string, object>>): Promise<Row> {
      const aggregations = Object.values(wanted).map((one): ColumnTotal => {
        const [[kind, name] = []] = Object.entries(one);
        if (kind === 'min' || kind === 'max' || kind === 'sum') return { kind, operand: totalled(request, name) };
        if (kind === 'count') return { kind };
        throw new Error('aggregate() takes "count", "min", "max" or "sum". Use one of them.');
      });
      const totals = await aggregate(context, set, aggregations);
      return Object.fromEntries(Object.keys(wanted).map((name, index) => [name, totals[index]]));
    },
  };
}

async function validData(context: ActionContext, request: ParsedRequest, serializer: Serializer): Promise<Row> {
  const body = request.body();
  const input = inputOf(body, serializer, undefined, request.action.partial);
  const isForOwnRow = request.action.detail && serializer.model === request.resource.serializer?.model;
  await validateOne(context, input, { form: body.form, skipsSetters: isForOwnRow || input.partial });
  return input.data;
}

/** A wrong result is a bug in the application, so the error tells its author what to change. */
function checkResult({ resource, action }: ParsedRequest, output: Serializer, items: unknown): void {
  const fits = (item: Row | null): boolean =>
    typeof item === 'object' && item !== null && output.key.every(({ column }) => item[column.name] !== undefined);
  if (Array.isArray(items) && items.every(fits)) return;
  const wanted = `${action.many ? 'a list of objects' : 'an object'} of ${output.name}${output.model ? ', with its key' : ''}`;
  throw new Error(
    `The action "${action.name}" of "${resource.name}" must return ${wanted}. ` +
      'For anything else, give it another "output", or output: false for untyped JSON, or status: 204.',
  );
}

async function responseData(context: ActionContext, request: ParsedRequest, result: unknown): Promise<Json> {
  const { action, selection } = request;
  if (!action.output || !selection) return action.status === 204 ? null : (asJson(result) ?? null);
  if (!action.many && (result === null || result === undefined)) throw new NotFound();
  const items = (action.many ? result : [result]) as Row[];
  checkResult(request, action.output, items);
  const output = new ComputedValues(context);
  const shown = action.output.model
    ? await represent(context, request, items)
    : await output.finish(items.map((item) => output.plain(selection, item)));
  if (action.many) return shown.filter((one) => one !== null) as Json;
  if (!shown[0] && !action.writes) throw new NotFound();
  return shown[0] as Json;
}
