// Who may read and write a field, row by row.
import type { ActionContext } from '../../context/action-context.js';
import type { Row } from '../../models/values.js';
import type { Field } from '../../registry/compiled.js';
import type { Rule } from '../../registry/conditions.js';
import { testRule } from '../../store/lookups.js';
import type { ValidatedInput } from './validated-input.js';

export interface FieldAccess {
  readonly mayRead: boolean;
  readonly mayWrite: boolean;
}

const FULL_ACCESS: FieldAccess = { mayRead: true, mayWrite: true };

/** A new row passes here unless the rule fails whatever the row holds. Its change is authorized later. */
async function test(
  context: ActionContext,
  rule: Rule | undefined,
  inputs: readonly ValidatedInput[],
): Promise<boolean[]> {
  if (!rule || !inputs[0]) return inputs.map(() => true);
  const stored = inputs.flatMap((input): Row[] => (input.stored ? [input.stored] : []));
  const results = await testRule(context, inputs[0].model, rule, stored);
  const condition = rule.evaluate(context.hookContext);
  let next = 0;
  return inputs.map((input) =>
    input.stored ? results[next++] === true : condition.kind !== 'constant' || condition.value,
  );
}

export async function fieldAccess(
  context: ActionContext,
  field: Field,
  inputs: readonly ValidatedInput[],
): Promise<(input: ValidatedInput) => FieldAccess> {
  if (!field.canRead && !field.input?.canWrite) return () => FULL_ACCESS;
  const reads = await test(context, field.canRead, inputs);
  const writes = await test(context, field.input?.canWrite, inputs);
  const access = new Map(
    inputs.map((input, index) => [
      input,
      { mayRead: !input.stored || reads[index] === true, mayWrite: writes[index] === true },
    ]),
  );
  return (input) => access.get(input) as FieldAccess;
}
