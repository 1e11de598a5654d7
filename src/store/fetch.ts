import type { Model } from '../models/metadata.js';
import type { OrderTerm } from '../registry/compiled.js';
import type { Condition, Operand, Rule, Step } from '../registry/conditions.js';
import { operandKey, orderKey, stepKey } from './shape.js';

/** One place in a row's JSON array. */
export type Slot =
  | { readonly kind: 'value'; readonly operand: Operand }
  | { readonly kind: 'rule'; readonly rule: Rule }
  | { readonly kind: 'related'; readonly step: Step; readonly fetch: Fetch; readonly list?: ListFetch };

export type RelatedSlot = Extract<Slot, { kind: 'related' }>;

export interface ListFetch {
  readonly where?: Condition;
  readonly order: readonly OrderTerm[];
  readonly first?: number;
  /** The field whose list this is, when it is read on request and so held to the limit `nestedRows`. */
  readonly onRequest?: string;
}

/** What a statement reads of one model at one place. Fields that need the same thing share a slot. */
export class Fetch {
  readonly slots: Slot[] = [];
  private readonly indexes = new Map<string, number>();

  constructor(readonly model: Model) {}

  value(operand: Operand): number {
    return this.slot(operandKey(operand), () => ({ kind: 'value', operand }));
  }

  rule(rule: Rule): number {
    return this.slot(`?${rule.id}`, () => ({ kind: 'rule', rule }));
  }

  related(step: Step, list?: ListFetch): { readonly index: number; readonly fetch: Fetch } {
    // A filter's values are not known here, so a filtered list shares with nothing.
    const variant = list?.where ? this.slots.length : list && `${list.first} ${list.onRequest} ${orderKey(list.order)}`;
    const index = this.slot(`>${stepKey(step)} ${variant}`, () => ({
      kind: 'related',
      step,
      list,
      fetch: new Fetch(step.to),
    }));
    return { index, fetch: (this.slots[index] as RelatedSlot).fetch };
  }

  get children(): RelatedSlot[] {
    return this.slots.filter((slot) => slot.kind === 'related');
  }

  /** The rows that one row here stands for: itself, and those that it has just one of. */
  get weight(): number {
    return this.children.reduce((sum, { list, fetch }) => sum + (list ? 0 : fetch.weight), 1);
  }

  private slot(key: string, make: () => Slot): number {
    const index = this.indexes.get(key) ?? this.slots.push(make()) - 1;
    this.indexes.set(key, index);
    return index;
  }
}
