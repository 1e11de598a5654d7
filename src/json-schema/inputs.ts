import type { Action, Resource } from '../registry/compiled.js';
import { arrayOf, type JsonObject } from './keywords.js';
import type { Schemas, WriteMode } from './schemas.js';

function modeOf({ kind, partial }: Action): WriteMode {
  if (partial && kind !== 'custom') return 'patch';
  return kind === 'update' ? 'update' : 'create';
}

/** What an action takes, if anything. `parentName` is the resource that it is called under. */
export function inputSchema(
  resource: Resource,
  action: Action,
  schemas: Schemas,
  parentName?: string,
): JsonObject | undefined {
  if (action.kind === 'bulkDestroy') return arrayOf(schemas.key(resource.lookup));
  if (!action.input || action.kind === 'destroy' || action.kind === 'restore') return;
  const parent = resource.parents.find((each) => each.resource === parentName);
  const creates = action.kind === 'create' || action.kind === 'bulkCreate';
  const one = schemas.write(action.input, modeOf(action), creates ? parent?.field : undefined);
  if (action.kind === 'bulkUpdate') return arrayOf({ allOf: [schemas.keyObject(resource.lookup), one] });
  return action.kind === 'bulkCreate' ? arrayOf(one) : one;
}
