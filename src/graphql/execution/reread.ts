// Rows from hand-written resolvers are read again through the registry, so that policies and field rules hold.

import {
  defaultTypeResolver,
  type GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
  getNamedType,
  getNullableType,
  isAbstractType,
  isListType,
  isObjectType,
} from 'graphql';
import { ActionContext } from '../../context/action-context.js';
import type { Json, Row } from '../../models/values.js';
import type { Serializer } from '../../registry/compiled.js';
import { representRows } from '../../store/lookups.js';
import { serializerOf } from '../field-meta.js';
import { RereadBatch } from './reread-batch.js';
import { bind, readerOf } from './selections.js';
import { stateOf } from './state.js';

/** Whether a value of this type can be a model's row. */
export function leadsToRows(type: GraphQLOutputType, { schema }: Pick<GraphQLResolveInfo, 'schema'>): boolean {
  const named = getNamedType(type);
  const candidates = isAbstractType(named) ? schema.getPossibleTypes(named) : [named];
  return candidates.some((candidate) => serializerOf(candidate)?.model !== undefined);
}

/** Takes the key from a Prisma row or from an action's result, which has public names and JSON values. */
async function keyOf({ name, key }: Serializer, row: Row, info: GraphQLResolveInfo): Promise<Row> {
  const source = `${info.parentType.name}.${info.fieldName}`;
  if (key.length === 0) throw new Error(`${source} returns ${name}, whose model has no key. Give it an @id.`);
  const found: Row = {};
  for (const { column, type, name: shownAs } of key) {
    const value = row[column.name] ?? row[shownAs];
    if (value === undefined || value === null)
      throw new Error(`${source} returned a ${name} without its key. Select "${column.name}".`);
    const isRepresented = typeof value === 'string' && ['BigInt', 'DateTime', 'Bytes'].includes(column.type);
    if (column.type === 'Decimal') found[column.name] = String(value);
    else found[column.name] = isRepresented ? await type.parse(value, { form: false }) : value;
  }
  return found;
}

async function concreteType(value: unknown, context: object, info: GraphQLResolveInfo): Promise<unknown> {
  const named = getNamedType(info.returnType);
  if (!isAbstractType(named)) return named;
  return info.schema.getType((await (named.resolveType ?? defaultTypeResolver)(value, context, info, named)) ?? '');
}

/** What a resolver gave, with each row replaced by the function that waits for it to be read. */
type Deferred = () => Promise<unknown>;

const HIDDEN = Symbol('hidden');

async function defer(
  given: unknown,
  type: GraphQLOutputType,
  batch: RereadBatch,
  context: object,
  info: GraphQLResolveInfo,
): Promise<Deferred> {
  const { finished, originals } = stateOf(context);
  const value: unknown = await given;
  const asGiven: Deferred = async () => value;
  if (typeof value !== 'object' || value === null || value instanceof Error || finished.has(value)) return asGiven;
  const nullable = getNullableType(type);
  if (isListType(nullable)) {
    const items: unknown[] = [];
    for await (const item of value as AsyncIterable<unknown>) items.push(item);
    const deferred = await Promise.all(items.map((item) => defer(item, nullable.ofType, batch, context, info)));
    return async () => (await Promise.all(deferred.map((item) => item()))).filter((item) => item !== HIDDEN);
  }
  const objectType = await concreteType(value, context, info);
  if (!isObjectType(objectType)) return asGiven;
  const serializer = serializerOf(objectType);
  if (!serializer?.model) return asGiven;
  const key = await keyOf(serializer, value as Row, info);
  return async () => {
    const output = await new Promise<Json>((settle) => {
      const wanted = batch.wanted.get(objectType) ?? [];
      batch.wanted.set(objectType, wanted);
      wanted.push({ key, settle });
    });
    if (output === null) return HIDDEN;
    // The store may return a repeated row with one object, and each must remember its own original.
    const copy = { ...(output as object) };
    finished.add(copy);
    originals.set(copy, value as Row);
    return copy;
  };
}

async function readWanted(
  type: GraphQLObjectType,
  keys: Row[],
  context: object,
  info: GraphQLResolveInfo,
): Promise<Json[]> {
  const { caller, planner, writing } = stateOf(context);
  const reader = readerOf(planner.requested(info), type);
  if (!reader) throw new Error(`${type.name} has no serializer.`);
  const reading = writing ?? ActionContext.of(await caller.context());
  const binding = { variables: info.variableValues, context: reading.hookContext, version: caller.version };
  return representRows(reading, bind(reader.selection, binding), keys);
}

function flush(batch: RereadBatch, context: object, info: GraphQLResolveInfo): void {
  if (batch.running > 0) return;
  for (const [type, wanted] of batch.wanted) {
    const outputs = readWanted(
      type,
      wanted.map(({ key }) => key),
      context,
      info,
    );
    for (const [index, { settle }] of wanted.entries()) settle(outputs.then((rows) => rows[index] ?? null));
  }
  batch.wanted.clear();
}

/** Runs a resolver and reads its rows again. A row that the caller may not see drops out of a list, or is null. */
export async function withRowsReadAgain(
  resolve: () => unknown,
  context: object,
  info: GraphQLResolveInfo,
): Promise<unknown> {
  const { batches, planner } = stateOf(context);
  const requested = planner.requested(info);
  const batch = batches.get(requested) ?? new RereadBatch();
  batches.set(requested, batch);
  let reading: Promise<unknown>;
  batch.running++;
  try {
    reading = (await defer(resolve(), info.returnType, batch, context, info))();
  } finally {
    if (--batch.running === 0) setImmediate(flush, batch, context, info);
  }
  const value = await reading;
  return value === HIDDEN ? null : value;
}
