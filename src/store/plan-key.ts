// Splits a read into its shape, which finds the cached plan, and its values, which become parameters.
import type { Context } from '../access/context.js';
import type { OrderTerm } from '../registry/compiled.js';
import type { Condition, Operand, Rule, Step } from '../registry/conditions.js';
import type { BoundValue, FormerTables } from './bound-values.js';
import type { Selection } from './selection.js';

const rulesKey = (readRules: readonly Rule[]): string =>
  readRules.length === 0 ? '' : `?${readRules.map(({ id }) => id).join('?')}`;

export const stepKey = ({ relation, readRules, farReadRules, unscoped, withDeleted }: Step): string =>
  relation.name +
  (withDeleted ? '!!' : unscoped ? '!' : rulesKey(readRules)) +
  (farReadRules ? `<${rulesKey(farReadRules)}` : '');

export function operandKey(operand: Operand): string {
  const readRules = rulesKey(operand.readRules);
  if (operand.kind === 'column') return operand.column.name + readRules;
  if (operand.kind === 'score') return '*score';
  return operand.kind === 'expression'
    ? `#${operand.id}`
    : `${readRules}${stepKey(operand.step)}.${operandKey(operand.operand)}`;
}

export function orderKey(terms: readonly OrderTerm[]): string {
  let key = '';
  for (const { operand, descending } of terms) key += (descending ? '-' : '+') + operandKey(operand);
  return key;
}

export interface SelectionKey {
  readonly key: string;
  /** The filters of its nested lists, in the order of the key. */
  readonly conditions: readonly Condition[];
  readonly depth: number;
}

const selectionKeys = new WeakMap<Selection, SelectionKey>();

export function selectionKey(selection: Selection): SelectionKey {
  const known = selectionKeys.get(selection);
  if (known) return known;
  const conditions: Condition[] = [];
  let depth = 0;
  const items = selection.items.map((item) => {
    if (!('field' in item)) return [item.as, 'constant' in item ? [item.constant] : true];
    const inner = item.selection && selectionKey(item.selection);
    if (item.list?.where) conditions.push(item.list.where);
    conditions.push(...(inner?.conditions ?? []));
    if (inner) depth = Math.max(depth, inner.depth + 1);
    const list = item.list
      ? `${item.list.first}${item.list.where ? '?' : ''}${orderKey(item.list.ordering ?? [])}`
      : '';
    return { head: JSON.stringify([item.as, item.as === item.field.name ? 0 : item.field.name, list]), inner };
  });
  const body = items
    .map((item) => (Array.isArray(item) ? JSON.stringify(item) : item.head + (item.inner?.key ?? '')))
    .join('');
  const result = { key: `${selection.serializer.id}${selection.withRow ? '*' : ''}{${body}}`, conditions, depth };
  selectionKeys.set(selection, result);
  return result;
}

export class PlanKey {
  /** The nodes that hold a value. A plan knows each parameter by its place here. */
  readonly values: BoundValue[] = [];
  /** The rules that were asked, in order. */
  readonly rules = new Map<Rule, Condition>();
  former: FormerTables | undefined;

  constructor(
    public text: string,
    private readonly context: () => Context,
  ) {}

  addFormer(former: FormerTables): void {
    this.former = former;
    for (const [name, { removed, altered, created }] of former) {
      for (const given of [removed, altered, created]) {
        this.text += `<${name} ${given?.columns.map((column) => column.name)}>`;
        if (given) this.addValue(given);
      }
    }
  }

  addValue(node: BoundValue): void {
    const index = this.values.indexOf(node);
    if (index < 0) this.values.push(node);
    else this.text += `@${index}`;
  }

  /** The conditions that an ordering holds. */
  addOrder(terms: readonly OrderTerm[]): void {
    for (const grades of terms.flatMap(({ operand }) => (operand.kind === 'score' ? operand.groups : []))) {
      this.text += `{${grades.map(({ points }) => points)}}`;
      for (const { where } of grades) this.add(where);
    }
  }

  /** What the rule says for this caller. It becomes part of the shape. */
  addRule(rule: Rule): Condition {
    let condition = this.rules.get(rule);
    if (!condition) {
      condition = rule.fixed ?? rule.evaluate(this.context());
      this.rules.set(rule, condition);
      this.add(condition);
    }
    return condition;
  }

  add(condition: Condition): void {
    this.text += `(${condition.kind}:`;
    switch (condition.kind) {
      case 'constant':
        this.text += condition.value;
        break;
      case 'and':
      case 'or':
        if (condition.asUnion) this.text += 'union';
        for (const part of condition.parts) this.add(part);
        break;
      case 'not':
        this.add(condition.part);
        break;
      case 'isNull':
        this.text += operandKey(condition.operand);
        break;
      case 'compare':
        this.text += `${operandKey(condition.operand)} ${condition.comparison}${condition.insensitive ? '~' : ''}`;
        if (condition.folded) this.text += condition.index ? ' indexed' : ' folded';
        if (condition.by) this.text += ` by ${condition.by}`;
        // A boolean is written into the statement, so that the planner can use what it knows of the column.
        if (typeof condition.value === 'boolean') this.text += condition.value;
        else this.addValue(condition);
        break;
      case 'among':
        this.text += condition.columns.map(({ name }) => name).join();
        if (condition.by) this.text += ` by ${condition.by}`;
        this.addValue(condition);
        break;
      case 'some':
        this.text += stepKey(condition.step);
        this.add(condition.where);
        break;
      case 'rule':
        this.text += condition.rule.id;
        break;
    }
    this.text += ')';
  }
}
