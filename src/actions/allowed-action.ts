// What OPTIONS and the browsable forms offer: an action as far as this caller could make use of it.
import type { ActionContext, RequestState } from '../context/action-context.js';
import { checkObjectPermissions, isAllowed } from '../context/permissions.js';
import type { Row } from '../models/values.js';
import type { Action, Field, Resource, Serializer } from '../registry/compiled.js';
import { all, type Condition, type Rule } from '../registry/conditions.js';
import { testRule } from '../store/lookups.js';
import { hasRows } from '../store/read.js';
import { authorizeAction } from '../writes/authorize.js';
import { actionsByChange } from '../writes/child-permissions.js';
import type { ActionRequest } from './contracts.js';
import { loadParent, loadRow, scopeOf } from './parsed-request.js';
import { admit, nameOf } from './perform.js';

/** False only where no input could meet the condition. `linked` names the relations that must point at a stored row. */
async function mayHold(context: ActionContext, condition: Condition, linked: readonly string[]): Promise<boolean> {
  switch (condition.kind) {
    case 'constant':
      return condition.value;
    case 'not':
      return condition.part.kind !== 'constant' || !condition.part.value;
    case 'compare':
      return condition.comparison !== 'in' || (condition.value as readonly unknown[]).length > 0;
    case 'rule':
      // A rule that is the same for all callers is a matter of valid input, even while no row meets it.
      return mayHold(context, condition.rule.evaluate(context.hookContext), condition.rule.fixed ? [] : linked);
    case 'and':
    case 'or': {
      const decisive = condition.kind === 'or';
      for (const part of condition.parts) if ((await mayHold(context, part, linked)) === decisive) return decisive;
      return !decisive;
    }
    case 'some': {
      const { step, where } = condition;
      if (!linked.includes(step.relation.name)) return mayHold(context, where, []);
      return hasRows(context, { model: step.to, where });
    }
    default:
      return true;
  }
}

/** The relations whose foreign keys the client gives. */
function linkedRelations({ model, fields }: Serializer): string[] {
  const sources = [...fields.values()]
    .filter((field) => field.input && (field.kind !== 'relation' || field.write === 'link'))
    .map(({ source }) => source);
  return Object.values(model?.relations ?? {})
    .filter(({ owner, name, from }) => owner && (sources.includes(name) || from.every((one) => sources.includes(one))))
    .map(({ name }) => name);
}

async function allMayHold(
  context: ActionContext,
  rules: readonly (Rule | undefined)[],
  linked: readonly string[] = [],
): Promise<boolean> {
  const parts = rules.flatMap((rule): Condition[] => (rule ? [{ kind: 'rule', rule }] : []));
  return mayHold(context, { kind: 'and', parts }, linked);
}

async function mayWrite(
  context: ActionContext,
  serializer: Serializer,
  field: Field,
  row: Row | undefined,
  linked: readonly string[],
): Promise<boolean> {
  const { canWrite, createOnly } = field.input ?? {};
  if (row && createOnly) return false;
  if (!canWrite || !serializer.model) return true;
  if (row) return (await testRule(context, serializer.model, canWrite, [row]))[0] === true;
  return allMayHold(context, [canWrite], linked);
}

/** The serializer, with the fields that the caller cannot write made read-only. `above` stops a cycle. */
async function narrowed(
  context: ActionContext,
  serializer: Serializer,
  row?: Row,
  above: readonly Serializer[] = [],
): Promise<Serializer> {
  if (above.includes(serializer)) return serializer;
  // A child may point at a row that the same write makes.
  const linked = above.length === 0 ? linkedRelations(serializer) : [];
  const changed = new Map<string, Field | undefined>();
  for (const field of serializer.fields.values()) {
    if (!field.input) continue;
    if (!(await mayWrite(context, serializer, field, row, linked))) {
      changed.set(field.name, field.readable ? { ...field, input: undefined } : undefined);
    } else if (field.kind === 'relation' && field.write === 'nested' && field.target) {
      const target = await narrowed(context, field.target, undefined, [...above, serializer]);
      if (target !== field.target) changed.set(field.name, { ...field, target });
    }
  }
  if (changed.size === 0) return serializer;
  const fields = [...serializer.fields].flatMap(([name, field]): [string, Field][] => {
    const offered = changed.has(name) ? changed.get(name) : field;
    return offered ? [[name, offered]] : [];
  });
  return { ...serializer, fields: new Map(fields) };
}

/** Whether the policy's rules on the rows of a built-in write can be met at all. */
function policyAllows(context: ActionContext, { serializer }: Resource, { kind, input }: Action): Promise<boolean> {
  if (!serializer?.model) return Promise.resolve(true);
  const { scope, canCreate, canUpdate, afterUpdate, canDelete } = context.policy(serializer.model);
  const { userModel = serializer.model } = context.runtime.registry;
  if (actionsByChange.create.includes(kind)) {
    // A sign-up comes to see its row by acting as the new user.
    const maySignUp = context.hookContext.user === null && userModel === serializer.model;
    return allMayHold(context, [canCreate, maySignUp ? undefined : scope], input && linkedRelations(input));
  }
  if (actionsByChange.update.includes(kind)) return allMayHold(context, [scope, canUpdate, afterUpdate]);
  return allMayHold(context, actionsByChange.delete.includes(kind) ? [scope, canDelete] : []);
}

/**
 * The action with only the input that this caller may write, on the row if one is named. Undefined if the caller would
 * be refused whatever it sent. No throttle counts it.
 */
export async function allowedAction(
  caller: RequestState,
  resource: Resource,
  action: Action,
  { lookup, parent }: Pick<ActionRequest, 'lookup' | 'parent'> = {},
): Promise<Action | undefined> {
  const { kind, input } = action;
  const model = resource.serializer?.model;
  let allowed: Action | undefined;
  const check = async (): Promise<void> => {
    const context = await admit(caller, nameOf(resource, action), { ...action, throttles: [] });
    let row: Row | undefined;
    const scope = all([scopeOf(resource), parent && (await loadParent(context, resource, parent))?.children]);
    if (action.detail && lookup && model) {
      row = await loadRow(context, resource, scope, lookup, kind === 'restore' ? 'deleted' : 'visible');
      await checkObjectPermissions(context, action, row);
      await authorizeAction(context, action, model, [row]);
    }
    if (!(await policyAllows(context, resource, action))) return;
    const edits = actionsByChange.update.includes(kind);
    const offered = input && (await narrowed(context, input, edits ? row : undefined));
    const lacksRequired = [...(input?.fields ?? [])].some(
      ([name, field]) => field.input?.required && !offered?.fields.get(name)?.input,
    );
    if (!lacksRequired || !(kind === 'custom' || actionsByChange.create.includes(kind)))
      allowed = { ...action, input: offered };
  };
  await isAllowed(check());
  return allowed;
}
