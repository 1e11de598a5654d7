// Which rule refused which change. A client is told neither, as that could reveal a hidden row.
import type { ApiError } from '../errors/client.js';
import type { Policy } from '../registry/compiled.js';
import type { RowChange, RuleCheck } from '../store/changes.js';
import { ValidatedInput } from './validation/validated-input.js';

export interface RefusedChange {
  readonly change: RowChange;
  /** As an application declares it, such as `Expense.canDelete`. */
  readonly rule: string;
}

const refusals = new WeakMap<object, RefusedChange>();
const ruleNames = ['scope', 'canCreate', 'canUpdate', 'afterUpdate', 'canDelete'] as const;

export function refuse(policy: Policy, { rule, error }: RuleCheck, change: RowChange): ApiError {
  const refusal = error();
  // One function may be several rules, and a cascade tests a variant of `canDelete`.
  const stated = ruleNames.filter((name) => policy[name] === rule);
  const otherwise = change.checks.some((check) => check.rule === rule) ? 'fields' : 'canDelete';
  refusals.set(refusal, { change, rule: `${change.model.name}.${stated.join('/') || otherwise}` });
  return refusal;
}

export const refusedChange = (error: unknown): RefusedChange | undefined => refusals.get(error as object);

/** The outermost object of the request's body that asked for the refused change. */
export function refusedItem(error: unknown): unknown {
  let input = refusedChange(error)?.change.input;
  while (input instanceof ValidatedInput && input.within) input = input.within.parent;
  return input instanceof ValidatedInput ? input.raw : undefined;
}
