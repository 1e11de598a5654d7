import type { Model } from '../models/metadata.js';
import type { OrderTerm } from '../registry/compiled.js';
import type { Condition, Operand, Rule, Step } from '../registry/conditions.js';
import { operandKey, orderKey, stepKey } from './plan-key.js';

/** One place in a row's JSON array. */
export type Slot =
  | { readonly kind: 'value'; readonly operand: Operand }
  | { readonly kind: 'rule'; readonly rule: Rule }
  /** It holds the related rows' arrays. If `joined`, it is null or not, and the row's values are beside it. */
  | {
      readonly kind: 'related';
      readonly step: Step;
      readonly projection: Projection;
      readonly list?: ListProjection;
      readonly joined: boolean;
    };

export type RelatedSlot = Extract<Slot, { kind: 'related' }>;

/** A join is faster than a subquery, but planners choke on many. Past this many for one array, subqueries are used. */
const MOST_JOINS = 6;

export interface ListProjection {
  readonly where?: Condition;
  readonly order: readonly OrderTerm[];
  readonly first?: number;
  /** The field whose list this is, when it is read on request and so held to the limit `nestedRows`. */
  readonly onRequest?: string;
}

/** What a statement reads of one model at one place. Fields that need the same thing share a slot. */
export class Projection {
  readonly slots: Slot[] = [];
  private readonly indexes = new Map<string, number>();

  /** `array` has the slots of the whole array, in order, which a joined row shares with the one that it belongs to. */
  constructor(
    readonly model: Model,
    readonly array: Slot[] = [],
  ) {}

  value(operand: Operand): number {
    return this.slot(operandKey(operand), () => ({ kind: 'value', operand }));
  }

  rule(rule: Rule): number {
    return this.slot(`?${rule.id}`, () => ({ kind: 'rule', rule }));
  }

  related(step: Step, list?: ListProjection): RelatedSlot & { readonly index: number } {
    // A filter's values are not known here, so a filtered list shares with nothing.
    const variant = list?.where ? this.slots.length : list && `${list.first} ${list.onRequest} ${orderKey(list.order)}`;
    const index = this.slot(`>${stepKey(step)} ${variant}`, () => {
      const joined = !list && this.array.filter((slot) => slot.kind === 'related' && slot.joined).length < MOST_JOINS;
      return { kind: 'related', step, list, joined, projection: new Projection(step.to, joined ? this.array : []) };
    });
    return { ...(this.array[index] as RelatedSlot), index };
  }

  /** The rows that one row here stands for: itself, and those that it has just one of. */
  get weight(): number {
    return this.slots.reduce(
      (sum, slot) => sum + (slot.kind === 'related' && !slot.list ? slot.projection.weight : 0),
      1,
    );
  }

  private slot(key: string, make: () => Slot): number {
    let index = this.indexes.get(key);
    if (index === undefined) {
      const slot = make();
      this.slots.push(slot);
      index = this.array.push(slot) - 1;
      this.indexes.set(key, index);
    }
    return index;
  }
}
