import type { Column, Model } from '../models/metadata.js';
import { own } from '../models/values.js';
import type { Condition, Operand, Step } from './conditions.js';
import type { ErrorLocation } from './error-location.js';
import type { VersionScope } from './scope.js';
import { memberNames } from './where.js';

/** A dotted path: relations, then perhaps a column. */
export interface ResolvedPath {
  readonly steps: readonly Step[];
  /** The model that the steps lead to. */
  readonly model: Model;
  readonly column?: Column;
}

export function resolvePath(scope: VersionScope, start: Model, path: string, location: ErrorLocation): ResolvedPath {
  const steps: Step[] = [];
  const names = path.split('.');
  let model = start;
  for (const [index, name] of names.entries()) {
    const column = own(model.columns, name);
    if (column && index === names.length - 1) return { steps, model, column };
    if (column) location.fail(`"${name}" is a column of ${model.name}, so "${path}" must end there.`);
    const relation = own(model.relations, name) ?? location.unknown(`field of ${model.name}`, name, memberNames(model));
    const step = scope.follow(model, relation, location);
    steps.push(step);
    model = step.to;
  }
  return { steps, model };
}

export const leadsToMany = (steps: readonly Step[]): boolean => steps.some(({ relation }) => relation.list);

/** The operand as seen from the start of to-one steps. */
export function operandThrough(steps: readonly Step[], last: Operand): Operand {
  return steps.reduceRight<Operand>(
    (operand, step) => ({ kind: 'related', column: last.column, readRules: [], step, operand }),
    last,
  );
}

/** Whether some row that the caller may see at the end of the steps meets the condition. */
export function someThrough(steps: readonly Step[], last: Condition): Condition {
  return steps.reduceRight<Condition>((where, step) => ({ kind: 'some', step, where }), last);
}
