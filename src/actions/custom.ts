import { NotFound } from '../errors/client.js';
import { limitExceeded } from '../errors/limits.js';
import { asJson } from '../fields/as-json.js';
import type { Json, Row } from '../models/values.js';
import type { Action, Serializer } from '../registry/compiled.js';
import { all, type Operand } from '../registry/conditions.js';
import { type Aggregation, aggregate, countRows } from '../store/aggregate.js';
import { Answer } from '../store/answer.js';
import type { RowSet } from '../store/query.js';
import { findRows } from '../store/read.js';
import type { Outcome } from './contracts.js';
import { draftOf, type Job, type ModelJob, represent } from './job.js';
import { chosenOrder, listFilters, totalOrder } from './lists/query.js';
import { representKey } from './rows.js';
import { storeDraft } from './saving/save.js';
import { Draft } from './validation/draft.js';
import { validateAll } from './validation/validate.js';

async function filteredRows({ session, model, listing, scope, call }: ModelJob): Promise<RowSet> {
  const { where, named, check } = listFilters(session, listing, call.query);
  const counts: number[] = [];
  for (const rows of named) counts.push(await countRows(session, rows));
  check(counts);
  return { model, where: all([scope, where]) };
}

/** A column as the viewset shows it, so that a total leaves out the values that its rules hide. */
function totalled({ model, listing }: ModelJob, name: string): Operand {
  const column = model.columns[name];
  if (!column) throw new Error(`${model.name} has no column "${name}" to aggregate.`);
  const guards = [...listing.serializer.fields.values()].flatMap(({ source, canRead }) =>
    source === name && canRead ? [canRead] : [],
  );
  return { kind: 'column', column, guards };
}

async function listTools(job: ModelJob): Promise<object> {
  const { session, listing, call } = job;
  const { limits } = session.runtime;
  const set = await filteredRows(job);
  return {
    async rows(): Promise<Row[]> {
      const chosen = chosenOrder(session, listing, call.query?.ordering);
      const order = totalOrder(chosen.length > 0 ? chosen : listing.defaultOrdering, listing.ties);
      const rows = await findRows(session, { ...set, order, limit: limits.rows + 1 });
      if (rows.length > limits.rows) throw limitExceeded(limits, 'rows');
      return rows;
    },
    async aggregate(wanted: Readonly<Record<string, object>>): Promise<Row> {
      const aggregations = Object.values(wanted).map((one): Aggregation => {
        const [[kind, name] = []] = Object.entries(one);
        if (kind === 'min' || kind === 'max' || kind === 'sum') return { kind, operand: totalled(job, name) };
        if (kind === 'count') return { kind };
        throw new Error('An aggregate is one of count, min, max and sum.');
      });
      const totals = await aggregate(session, set, aggregations);
      return Object.fromEntries(Object.keys(wanted).map((name, index) => [name, totals[index]]));
    },
  };
}

function rowTools({ session, resource, listing }: ModelJob, row: Row): object {
  let current = row;
  const save = async (changes: Row = {}): Promise<Row> => {
    current = await storeDraft(session, new Draft(listing.serializer, {}, current, true), changes);
    return current;
  };
  return { row, save, id: String(representKey(session, resource.lookup.slice(0, 1), row)) };
}

async function validInput(job: Job, serializer: Serializer): Promise<Row> {
  const body = job.body();
  const draft = draftOf(body, serializer, undefined, job.action.method === 'PATCH');
  await validateAll(job.session, [draft], body.form);
  draft.assertValid();
  return draft.data;
}

/** A wrong answer is the application's fault, so the error tells its author what to change. */
function checkAnswer({ resource, action }: Job, output: Serializer, items: unknown): void {
  const fits = (item: Row | null): boolean =>
    typeof item === 'object' && item !== null && output.key.every(({ column }) => item[column.name] !== undefined);
  if (Array.isArray(items) && items.every(fits)) return;
  const wanted = `${action.many ? 'a list of objects' : 'an object'} of ${output.name}${output.model ? ', with its key' : ''}`;
  throw new Error(
    `The action "${action.name}" of "${resource.name}" must answer ${wanted}. ` +
      'For anything else, give it another "output", or output: false for untyped JSON, or status: 204.',
  );
}

async function answerOf(job: Job, result: unknown): Promise<Json> {
  const { session, action, selection } = job;
  if (!action.output || !selection) return action.status === 204 ? null : (asJson(result) ?? null);
  if (!action.many && (result === null || result === undefined)) throw new NotFound();
  const items = (action.many ? result : [result]) as Row[];
  checkAnswer(job, action.output, items);
  const answer = new Answer(session);
  const outputs = action.output.model
    ? await represent(job, items)
    : await answer.finish(items.map((item) => answer.plain(selection, item)));
  if (action.many) return outputs.filter((output) => output !== null) as Json;
  if (!outputs[0] && !action.writes) throw new NotFound();
  return outputs[0] as Json;
}

/** `row` is the loaded row of an action on one. */
export async function custom(job: Job | ModelJob, row?: Row): Promise<Outcome> {
  const { session, action, call } = job;
  const tools = !('model' in job) ? { id: call.lookup?.[0] } : row ? rowTools(job, row) : await listTools(job);
  const input = action.input && (await validInput(job, action.input));
  const result = await (action.run as NonNullable<Action['run']>)({ ...tools, input } as never, session.context);
  // It may have changed its row through the raw client.
  if (row && 'model' in job) session.unit?.announce(job.model, 'updated', row);
  const answersRow = result === undefined && 'model' in job && action.output?.model === job.model;
  return { data: await answerOf(job, answersRow ? row : result) };
}
