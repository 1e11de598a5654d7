import { type ErrorDetail, isMessageText, NON_FIELD_ERRORS, ValidationError } from '../../errors/client.js';
import { fillIn, Message, OwnMessage } from '../../errors/message.js';
import type { Column, Model } from '../../models/metadata.js';
import { own, type Row } from '../../models/values.js';
import type { Field, RelationField, Serializer } from '../../registry/compiled.js';
import type { RuleCheck } from '../../store/changes.js';
import { blankRow } from '../../store/defaults.js';
import { copyRow } from '../../store/stored.js';

/** What a nested write does to one relation of one row. */
export interface NestedInput {
  readonly parent: ValidatedInput;
  readonly field: RelationField;
  readonly children: ValidatedInput[];
  /** The rows that were related before, as far as the caller may see them. */
  readonly before: readonly Row[];
  /** The children that are among those rows, and the rows that no child names. */
  readonly kept: Set<ValidatedInput>;
  dropped: readonly Row[];
}

/** A value that the input gives for a field. */
export interface GivenValue {
  readonly input: ValidatedInput;
  readonly raw: unknown;
}

function inOwnWords(detail: ErrorDetail, messages: Readonly<Record<string, string>>): ErrorDetail {
  if (Array.isArray(detail)) return detail.map((item: ErrorDetail) => inOwnWords(item, messages));
  if (!(detail instanceof Message) || detail instanceof OwnMessage) return detail;
  const template = messages[detail.code] ?? (detail.code.startsWith('invalid') ? messages.invalid : undefined);
  return template === undefined ? detail : new OwnMessage(fillIn(template, detail.params), detail.code);
}

/** One object of a request's input, with what validation has made of it. */
export class ValidatedInput {
  /** The validated values, by source. */
  readonly data: Row = {};
  readonly errors = new Map<string, ErrorDetail>();
  readonly nested = new Map<RelationField, NestedInput>();
  /** Fields whose stored value a read rule keeps from the caller. */
  readonly hiddenFields: Field[] = [];
  /** Fields that the parent row or the route sets, so that the input need not. */
  presetFields: readonly Field[] = [];
  /** Rules of its route, which a new row must meet. */
  readonly checks: RuleCheck[] = [];
  /** The nested write that this is a child of. */
  within: NestedInput | undefined;

  constructor(
    readonly serializer: Serializer,
    readonly raw: unknown,
    readonly stored?: Row,
    readonly partial = false,
  ) {}

  /** Not for a plain serializer. */
  get model(): Model {
    return this.serializer.model as Model;
  }

  get valid(): boolean {
    return this.errors.size === 0;
  }

  /** The error body: `{}` when it is valid. */
  get detail(): ErrorDetail {
    return Object.fromEntries(this.errors);
  }

  /** The row as it will be. */
  get merged(): Row {
    const { model } = this.serializer;
    return { ...(this.stored ? copyRow(this.stored) : model && blankRow(model)), ...this.data };
  }

  rawValue({ name }: Field): unknown {
    return own(this.raw as Row, name);
  }

  /** Reports an error of a field, in the words that the field declares. */
  refuse(field: Field, detail: ErrorDetail): void {
    this.report(field.name, inOwnWords(detail, field.input?.messages ?? {}));
  }

  report(name: string, detail: ErrorDetail): void {
    this.errors.set(name, isMessageText(detail) ? [detail] : detail);
  }

  /** Reports the errors of a field's objects at their path. Returns whether there were none. */
  reportChildren(field: Field & { readonly many: boolean }, children: readonly ValidatedInput[]): boolean {
    if (children.every((child) => child.valid)) return true;
    this.report(field.name, field.many ? children.map((child) => child.detail) : (children[0]?.detail ?? {}));
    return false;
  }

  /** Takes in an error of a hook that sees the whole object, and which names fields by their source. */
  reportAll(error: unknown): void {
    if (!(error instanceof ValidationError)) throw error;
    const { fields } = this.serializer;
    const entries = Array.isArray(error.codedDetail)
      ? [[NON_FIELD_ERRORS, error.codedDetail] as const]
      : Object.entries(error.codedDetail);
    for (const [key, detail] of entries) {
      const renamed = fields.has(key) ? undefined : [...fields.values()].find((field) => field.source === key);
      this.report(renamed?.name ?? key, detail as ErrorDetail);
    }
  }
}

const NEW_ROW = Symbol('new row');

/** A row that `createMissing` will make, and the columns that name it. */
export interface NewRow {
  readonly input: ValidatedInput;
  readonly columns: readonly Column[];
}

/** The row as hooks see it among the stored ones. The mark outlasts a copy by spreading. */
export const asLinkedRow = (newRow: NewRow): Row => ({ ...newRow.input.merged, [NEW_ROW]: newRow });

export const newRowOf = (row: unknown): NewRow | undefined => (row as { [NEW_ROW]?: NewRow } | undefined)?.[NEW_ROW];

/** An error that shows only when an input is saved, at its path in `root`, the outermost object. */
export class SaveError extends ValidationError {
  readonly root: ValidatedInput;

  constructor(input: ValidatedInput, detail: ErrorDetail, cause?: unknown) {
    let root = input;
    let nested = detail;
    for (let { within } = root; within; { within } = root) {
      const { field, children, parent } = within;
      nested = { [field.name]: field.many ? children.map((child) => (child === root ? nested : {})) : nested };
      root = parent;
    }
    super(nested);
    this.root = root;
    this.cause = cause;
  }
}
