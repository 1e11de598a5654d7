// Values that came out of the registry, and the resolver that picks them up.
import { defaultFieldResolver, type GraphQLResolveInfo, getNamedType, isLeafType } from 'graphql';
import type { Row } from '../../models/values.js';
import { serializerOf } from '../field-meta.js';
import type { Resolver } from '../schema/builder.js';
import { Completed } from './completed.js';
import { leadsToRows, withRowsReadAgain } from './reread.js';
import { slotOf } from './selected-fields.js';
import { type ExecutionState, stateOf } from './state.js';

function markFinished(value: unknown, state: ExecutionState): void {
  if (Array.isArray(value)) for (const item of value) markFinished(item, state);
  else if (typeof value === 'object' && value !== null) state.finished.add(value);
}

export function finish(value: unknown, context: object, info: GraphQLResolveInfo): unknown {
  if (typeof value === 'object' && !isLeafType(getNamedType(info.returnType))) markFinished(value, stateOf(context));
  return value;
}

export const pick: Resolver = (parent, args, context, info) => {
  if (stateOf(context).finished.has(parent as object)) {
    return finish((parent as Row)[slotOf(String(info.path.key))], context, info);
  }
  if (parent instanceof Completed) return parent.field(info.path.key, info.returnType);
  if (serializerOf(info.parentType)?.model) throw new Error(`A ${info.parentType.name} was not read under its policy.`);
  // The application made this connection or plain object itself, under the fields' own names.
  const given = (): unknown => defaultFieldResolver(parent, args, context, info);
  return leadsToRows(info.returnType, info) ? withRowsReadAgain(given, context, info) : given();
};
