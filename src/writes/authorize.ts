// Whether the caller may make a list of changes: before any is stored, and for what only stored rows can tell, after.
import type { ActionContext } from '../context/action-context.js';
import { Conflict, PermissionDenied } from '../errors/client.js';
import { message } from '../errors/message.js';
import type { Model } from '../models/metadata.js';
import { groupBy, type Row } from '../models/values.js';
import type { Action, Policy } from '../registry/compiled.js';
import { ALWAYS, type Rule } from '../registry/conditions.js';
import { type Change, hasValues, isRowChange, type RowChange, type RuleCheck, rowChange } from '../store/changes.js';
import { globalIdentity, testRule } from '../store/lookups.js';
import { cascadeRule } from './cascade-rules.js';
import { actionsByChange, checkChildViewSets } from './child-permissions.js';
import { PlannedRows, reaches } from './planned-rows.js';
import { refuse } from './refusals.js';

interface AuthorizeOptions {
  /** Changes that a save hook may still alter. The rows that it saves are authorized then. */
  readonly hooked?: Pick<ReadonlySet<Change>, 'has'>;
  /** Whether the write is failing anyway. Its error may tell of other rows, so nothing can wait until they are stored. */
  readonly failing?: boolean;
}

export async function authorize(
  context: ActionContext,
  all: readonly Change[],
  options: AuthorizeOptions = {},
): Promise<void> {
  const changes = all.filter(isRowChange).filter(({ cause }) => cause !== 'internal');
  await checkChildViewSets(context, changes);
  await testStoredRows(context, changes, checksBefore, 'before');
  await testPlannedRows(context, changes, options);
  const relation = changes.find(({ protectedBy }) => protectedBy)?.protectedBy;
  if (relation) throw new Conflict(message('protected', { relation }));
}

/** Whether the policy lets the caller run a built-in action on these rows at all, whatever its input and its hooks do. */
export async function authorizeAction(
  context: ActionContext,
  { kind }: Pick<Action, 'kind'>,
  model: Model,
  rows: readonly Row[],
  /** For each row, the input that names it. */
  inputs: readonly object[] = [],
): Promise<void> {
  const action = (['update', 'delete', 'restore'] as const).find((one) => actionsByChange[one].includes(kind));
  if (action)
    await testStoredRows(
      context,
      rows.map((row, index) => Object.assign(rowChange(action, model, row), { input: inputs[index] })),
      checksBefore,
      'before',
    );
}

/** For changes that the database has refused: what would have been tested once they were stored. */
export const authorizeFailed = (context: ActionContext, changes: readonly Change[]): Promise<void> =>
  testPlannedRows(context.besideTransaction(), changes.filter(isRowChange), { failing: true });

/** Checks the rows as an action leaves them. */
export async function authorizeStored(context: ActionContext, changes: readonly RowChange[]): Promise<void> {
  if (context.hookContext.user !== context.identity?.user && context.hookContext.user !== null) {
    // The user that a hook has come to act as must not owe their sight of a row to that row.
    const others = changes.filter(({ model }) => model !== context.runtime.registry.userModel);
    await testPlannedRows(context.besideTransaction(), others, {}, scopeChecks);
  }
  const isLeft = ({ model, after }: RowChange): boolean =>
    context.unit?.events.get(globalIdentity(model, after))?.action !== 'deleted';
  const pending = (policy: Policy, change: RowChange): RuleCheck[] =>
    checksAfter(policy, change).filter(({ rule }) => !change.passed?.includes(rule) && isLeft(change));
  await testStoredRows(context, changes, pending, 'after');
}

const denied = (): PermissionDenied => new PermissionDenied();
const outsideScope = (): PermissionDenied => new PermissionDenied(message('outsideScope'));
const checksOf = (rule: Rule | undefined, error = denied): RuleCheck[] =>
  rule && rule.fixed !== ALWAYS ? [{ rule, error }] : [];

/** What must hold on a row before it is changed. */
function checksBefore({ canUpdate, canDelete, softDelete }: Policy, change: RowChange): RuleCheck[] {
  const { action, values, checks, onlyLinks } = change;
  if (action === 'create') return [];
  if (action === 'restore') return checksOf(canDelete ?? canUpdate);
  const deleteRule = canDelete && change.cause === 'sideEffect' ? cascadeRule(canDelete) : canDelete;
  const deletes = action === 'delete' || (softDelete !== undefined && softDelete.name in values);
  return [
    ...checksOf(action === 'update' && !onlyLinks ? canUpdate : undefined),
    ...checksOf(deletes ? deleteRule : undefined),
    ...checks,
  ];
}

/** A write cannot put a row where its policy hides it from the caller. */
const scopeChecks: ChecksOf = ({ scope }, { action, cause }) =>
  checksOf(cause === 'request' && action !== 'delete' ? scope : undefined, outsideScope);

/** What must hold on a row as a change leaves it. */
function checksAfter(policy: Policy, change: RowChange): RuleCheck[] {
  const { canCreate, afterUpdate } = policy;
  const { action, checks, onlyLinks } = change;
  const visible = scopeChecks(policy, change);
  if (action === 'create') return [...checksOf(canCreate), ...checks, ...visible];
  return [
    ...checksOf(action === 'update' && !onlyLinks ? afterUpdate : undefined),
    ...checks.filter(({ holdsAfter }) => holdsAfter && action === 'update'),
    ...visible,
  ];
}

type ChangeCheck = RuleCheck & { readonly change: RowChange };
type ChecksOf = (policy: Policy, change: RowChange) => RuleCheck[];

/** The changes' checks, in groups that one statement can test. */
function byRule(
  context: ActionContext,
  changes: readonly RowChange[],
  checks: ChecksOf,
): [ChangeCheck, ...ChangeCheck[]][] {
  const all = changes.flatMap((change) =>
    checks(context.policy(change.model), change).map((check) => ({ ...check, change })),
  );
  return groupBy(all, ({ change }) => change.model).flatMap((ofModel) => groupBy(ofModel, ({ rule }) => rule));
}

async function testStoredRows(
  context: ActionContext,
  changes: readonly RowChange[],
  checks: ChecksOf,
  state: 'before' | 'after',
): Promise<void> {
  for (const group of byRule(context, changes, checks)) {
    const [{ rule, change }] = group;
    const results = await testRule(
      context,
      change.model,
      rule,
      group.map((check) => check.change[state] as Row),
    );
    const failed = group[results.indexOf(false)];
    if (failed) throw refuse(context.policy(change.model), failed, failed.change);
  }
}

async function testPlannedRows(
  context: ActionContext,
  changes: readonly RowChange[],
  { hooked, failing }: AuthorizeOptions,
  checks: ChecksOf = checksAfter,
): Promise<void> {
  const final = changes.filter((change) => !hooked?.has(change) && (!change.before || hasValues(change)));
  const groups = byRule(context, final, checks);
  if (groups.length === 0) return;
  const written = changes.filter(
    (change) => change.action !== 'delete' && (!change.before || hasValues(change) || change.relationsChange),
  );
  const writtenModels = new Set(written.map(({ model }) => model));
  const planned = new PlannedRows(context, written.concat(context.unit?.stored.filter(({ before }) => !before) ?? []));
  for (const group of groups) {
    const [{ rule, change }] = group;
    const condition = rule.evaluate(context.hookContext);
    // A hook may yet act as another user, or grant access, so the scope is tested early only where that must be.
    const isScope = rule === context.policy(change.model).scope;
    if (isScope && (maySignUp(context, change) || !(failing || reaches(condition, writtenModels)))) continue;
    const { failed, exact } = await planned.test(
      condition,
      group.map((check) => check.change),
    );
    const broken = group.find((check) => check.change === failed);
    if (broken) throw refuse(context.policy(change.model), broken, broken.change);
    // Once it is stored, a new row would meet itself in a rule such as "there is no membership yet".
    // And after a sign-up, a rule for anonymous callers would be asked about the new user.
    const isFinal =
      condition.kind === 'constant' || context.hookContext.user === null || reaches(condition, new Set([change.model]));
    for (const one of isFinal && !isScope ? exact : []) if (!one.before) one.passed = [...(one.passed ?? []), rule];
  }
}

/** Whether an anonymous caller makes a row that a hook may then act as. */
function maySignUp({ hookContext, runtime }: ActionContext, { model, before }: RowChange): boolean {
  return hookContext.user === null && !before && (runtime.registry.userModel ?? model) === model;
}
