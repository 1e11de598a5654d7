// Most of what a plan reads is already what the response must have. Checking that is cheaper than executing it.
import { type GraphQLLeafType, TypeNameMetaFieldDef } from 'graphql';
import type { Row } from '../../models/values.js';
import { pick } from './finished.js';
import type { Completion, FieldStep, StepList } from './steps.js';

function serializesToItself(type: GraphQLLeafType, value: unknown): boolean {
  if (typeof value === 'object') return false;
  try {
    return type.serialize(value) === value;
  } catch {
    return false;
  }
}

function objectNeedsNoExecution({ steps, type }: StepList, object: Row): boolean {
  if (type.isTypeOf) return false;
  let count = 0;
  // A resolver's wrapper may have changed the object, so its own keys are held against the selection.
  for (const key in object) {
    const step = steps[count++];
    if (step?.key !== key) return false;
    const { definition, completion } = step;
    const value = object[key];
    if (definition === TypeNameMetaFieldDef) {
      if (value !== type.name) return false;
    } else if (definition.resolve !== pick || !needsNoExecution(step, completion, value)) return false;
  }
  return count === steps.length;
}

/** Whether executing a value from the registry would call no resolver, raise no error, and give an equal value. */
export function needsNoExecution(step: FieldStep, completion: Completion, value: unknown): boolean {
  if (value === null) return !completion.required;
  if (value === undefined) return false;
  if (completion.kind === 'leaf') return serializesToItself(completion.of, value);
  if (completion.kind === 'object') return objectNeedsNoExecution(step.within(completion.of), value as Row);
  if (completion.kind !== 'list' || !Array.isArray(value)) return false;
  for (const item of value) if (!needsNoExecution(step, completion.of, item)) return false;
  return true;
}
