// Who may have a private file without a signed URL: whoever a list or a retrieve would show it to.
import type { ActionContext } from '../context/action-context.js';
import { checkObjectPermissions, hasObjectPermissions, isAllowed } from '../context/permissions.js';
import { ApiError } from '../errors/client.js';
import type { Action, Resource, Serializer } from '../registry/compiled.js';
import { all, any, type Condition } from '../registry/conditions.js';
import { isFileType } from '../registry/file-columns.js';
import { someThrough } from '../registry/paths.js';
import { findRows } from '../store/read.js';
import { scopeOf } from './parsed-request.js';

/** Lets the caller into an action, or throws. */
export type Admit = (resource: Resource, action: Action) => Promise<ActionContext>;

/** How many relations are followed from a viewset's rows. The paths multiply with each. */
const DEPTH = 2;
/** How many of the rows that show one file are tried against object permissions. */
const MOST_ROWS = 64;

/** For each way in which the serializer can show a private file, the rows on which it shows one of these. */
function showing(serializer: Serializer, names: readonly string[], depth: number): Condition[] {
  return [...serializer.fields.values()].flatMap((field) => {
    if (!field.readable) return [];
    const readable = (where: Condition): Condition =>
      all([field.canRead && { kind: 'rule', rule: field.canRead }, where]);
    if (field.kind === 'value' && field.operand && isFileType(field.type) && field.type.rules.private)
      return [readable({ kind: 'compare', operand: field.operand, comparison: 'in', value: names })];
    const inner = field.kind === 'relation' && field.target && depth > 0 ? showing(field.target, names, depth - 1) : [];
    return field.kind === 'relation' && inner.length > 0 ? [readable(someThrough(field.steps, any(inner)))] : [];
  });
}

async function shows(resource: Resource, action: Action, names: readonly string[], admit: Admit): Promise<boolean> {
  const { kind, output, run } = action;
  // What an action with code of its own would show cannot be known without running it.
  if ((kind !== 'retrieve' && kind !== 'list') || run || !output?.model) return false;
  // Nor can what it would show under a parent, whose permissions count too.
  const ways = resource.topLevel ? showing(output, names, DEPTH) : [];
  if (ways.length === 0) return false;
  const context = await admit(resource, action);
  const where = all([any(ways), scopeOf(resource, action), action.detail ? resource.lookupScope : undefined]);
  const needsRows = action.detail && hasObjectPermissions(action);
  for (const row of await findRows(context, { model: output.model, where, limit: needsRows ? MOST_ROWS : 1 }))
    if (!needsRows || (await isAllowed(checkObjectPermissions(context, action, row)))) return true;
  return false;
}

/** `names` are the spellings of one file. No refusal is thrown, as it would tell that the file exists. */
export async function mayReadFile(
  resources: Iterable<Resource>,
  names: readonly string[],
  admit: Admit,
): Promise<boolean> {
  for (const resource of resources) {
    for (const action of resource.actions.values()) {
      try {
        if (await shows(resource, action, names, admit)) return true;
      } catch (error) {
        if (!(error instanceof ApiError) || error.status >= 500) throw error;
      }
    }
  }
  return false;
}

/** Parses a stored response, and signs its URLs afresh for the files that the caller may still read. */
export async function withFreshUrls(context: ActionContext, json: string, admit: Admit): Promise<unknown> {
  const { signer } = context.runtime;
  if (!signer) return JSON.parse(json);
  const names = new Map<unknown, string>();
  JSON.parse(json, (_key, value: unknown) => {
    const name = typeof value === 'string' ? signer.nameIn(value, context.caller.request.basePath) : undefined;
    if (name !== undefined) names.set(value, name);
  });
  const fresh = new Map<unknown, string>();
  for (const [url, name] of names) {
    const current = context.fileUrl(name, true);
    if (current !== url && (await mayReadFile(context.version.resources.values(), [name], admit)))
      fresh.set(url, current);
  }
  return JSON.parse(json, (_key, value: unknown) => fresh.get(value) ?? value);
}
