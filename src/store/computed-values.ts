// The part of a result that the application's functions fill in: computed fields, and objects with no model.
import type { Awaitable, Json, Row } from '../models/values.js';
import type { ComputedField, ObjectField } from '../registry/compiled.js';
import { defaultSelection } from './default-selection.js';
import type { Reader } from './reader.js';
import type { Selection } from './selection.js';

export type Output = Record<string, unknown>;

interface PendingValue {
  readonly row: Row;
  readonly deliver: (value: unknown) => void;
}

const isPromise = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown> | null)?.then === 'function';

/** Collects the values of one result that are not ready at once. Those that are cost no promise. */
export class ComputedValues {
  private pending: PromiseLike<unknown>[] = [];
  private readonly batches = new Map<ComputedField, PendingValue[]>();
  /** Run last, when every value is in. */
  readonly finishers: (() => void)[] = [];

  constructor(readonly reader: Reader) {}

  /** The field's value, or null for now if it is put into `output` later. */
  compute(field: ComputedField, selection: Selection | undefined, row: Row, output: Output, key: string): unknown {
    const deliver = (value: unknown): void => {
      output[key] = this.represent(field, selection, value);
    };
    if (!field.get) {
      const waiting = this.batches.get(field) ?? [];
      this.batches.set(field, waiting);
      waiting.push({ row, deliver });
      return null;
    }
    const value = field.get(row, this.reader.hookContext);
    if (!isPromise(value)) return this.represent(field, selection, value);
    this.wait(Promise.resolve(value).then(deliver));
    return null;
  }

  represent(field: ComputedField | ObjectField, selection: Selection | undefined, value: unknown): unknown {
    if (value === null || value === undefined) return this.absent(field);
    const one = (item: unknown): unknown =>
      field.target
        ? this.plain(selection ?? defaultSelection(field.target), item as Row)
        : (field as ComputedField).type?.represent(item, this.reader);
    return field.many ? (value as unknown[]).map(one) : one(value);
  }

  /** An object that no statement read, as its plain serializer shows it. */
  plain({ items }: Selection, value: Row): Output {
    const output: Output = {};
    for (const item of items) {
      if (!('field' in item)) {
        output[item.as] = 'constant' in item ? item.constant : null;
        continue;
      }
      const { as, field, selection } = item;
      const given = value[field.source];
      if (field.kind === 'computed') output[as] = this.compute(field, selection, value, output, as);
      else if (field.kind === 'object') output[as] = this.represent(field, selection, given);
      else if (given === null || given === undefined || field.kind !== 'value') output[as] = this.absent(field);
      else output[as] = field.type.represent(given, this.reader);
    }
    return output;
  }

  /** Returns `result` once it is whole. */
  finish<T extends Json | readonly Output[] | Output>(result: T): Awaitable<T> {
    if (this.pending.length > 0 || this.batches.size > 0) return this.settle().then(() => this.finish(result));
    for (const finisher of this.finishers) finisher();
    return result;
  }

  /** GraphQL could not give this null, so REST does not either. */
  private absent(field: { readonly name: string; readonly nullable: boolean }): null {
    if (field.nullable) return null;
    throw new Error(`The field "${field.name}" has no value. Give it one, or declare it with allowNull: true.`);
  }

  private wait(promise: Promise<unknown>): void {
    // Should another field throw first, nobody would be waiting for this one.
    promise.catch(() => undefined);
    this.pending.push(promise);
  }

  private async runBatch(field: ComputedField, waiting: readonly PendingValue[]): Promise<void> {
    const values = await field.batch?.(
      waiting.map(({ row }) => row),
      this.reader.hookContext,
    );
    if (values?.length !== waiting.length)
      throw new Error(`The batch of "${field.name}" must return one value for each row.`);
    for (const [index, { deliver }] of waiting.entries()) deliver(values[index]);
  }

  private async settle(): Promise<void> {
    const batches = [...this.batches];
    this.batches.clear();
    for (const [field, waiting] of batches) this.wait(this.runBatch(field, waiting));
    const { pending } = this;
    this.pending = [];
    await Promise.all(pending);
  }
}
