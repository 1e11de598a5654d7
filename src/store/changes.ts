// Whatever changes a row, by any path, is one of these in a write's list.
import type { ApiError } from '../errors/client.js';
import type { Upload } from '../fields/upload.js';
import type { Model } from '../models/metadata.js';
import type { Row } from '../models/values.js';
import type { Rule, Step } from '../registry/conditions.js';

/** A foreign key whose values are known once another change is stored. */
export interface PendingForeignKey {
  readonly columns: readonly string[];
  readonly referenced: readonly string[];
  readonly target: RowChange;
}

/** A rule that a change must meet, and the error if it does not. */
export interface RuleCheck {
  readonly rule: Rule;
  readonly error: () => ApiError;
  /** Whether an update must meet it afterwards too. */
  readonly holdsAfter?: boolean;
}

export interface RowChange {
  readonly action: 'create' | 'update' | 'delete' | 'restore';
  readonly model: Model;
  readonly before: Row | undefined;
  /** The row as it will be, as far as that is known. Storing completes it. */
  readonly after: Row;
  /** The columns to write. A delete has none, unless it is a soft one. */
  readonly values: Row;
  readonly references: PendingForeignKey[];
  /** Files to keep, by the names that `values` gives them. */
  readonly uploads: Map<string, Upload>;
  readonly dependsOn: Change[];
  /** Beside its policy's own. They are tested on the row before the change, or on a new one. */
  readonly checks: RuleCheck[];
  /**
   * Why it is made. A `sideEffect` follows from another change, so the caller need not be able to see its row.
   * An `internal` one serves the library alone: no rule, hook or event comes into it.
   */
  readonly cause: 'request' | 'sideEffect' | 'internal';
  /** The validated input that asks for it, for the error if it is refused. */
  input?: object;
  /** For the child of a nested write: whether it is a part of its parent, as an invoice's line is. */
  nested?: {
    readonly isPart: boolean;
    /** Its relation to the row that it is nested in, unless it comes from elsewhere. */
    readonly under?: string;
  };
  /** Whether its links or its nested rows change. */
  relationsChange?: boolean;
  /** Whether only many-to-many links change that have a write rule of their own, which then stands for `canUpdate`. */
  onlyLinks?: boolean;
  /** The rules that need no test on the stored row. */
  passed?: readonly Rule[];
  /** For a delete that may not be made: the relation whose rows protect this one. */
  protectedBy?: string;
}

/** A link of an implicit many-to-many, which has no model. */
export interface LinkChange {
  readonly action: 'link' | 'unlink';
  readonly step: Step;
  readonly from: Row;
  readonly to: Row;
  readonly dependsOn: Change[];
}

export type Change = RowChange | LinkChange;

export const isRowChange = (change: Change): change is RowChange => 'model' in change;

export const hasValues = ({ values, references }: RowChange): boolean =>
  references.length > 0 || Object.keys(values).length > 0;

export const removesRow = (change: RowChange): boolean => change.action === 'delete' && !hasValues(change);

export function rowChange(
  action: RowChange['action'],
  model: Model,
  before: Row | undefined,
  values: Row = {},
  cause: RowChange['cause'] = 'request',
): RowChange {
  const after = { ...before, ...values };
  return {
    action,
    model,
    before,
    after,
    values: { ...values },
    cause,
    references: [],
    uploads: new Map(),
    dependsOn: [],
    checks: [],
  };
}

export function setValues(change: RowChange, values: Row): void {
  Object.assign(change.values, values);
  Object.assign(change.after, values);
}
