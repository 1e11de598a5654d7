import { type ErrorDetail, isWording, NON_FIELD_ERRORS, ValidationError } from '../../errors/client.js';
import { fillIn, Message } from '../../errors/message.js';
import type { Model } from '../../models/metadata.js';
import type { Row } from '../../models/values.js';
import type { Field, RelationField, Serializer } from '../../registry/compiled.js';
import { decimalText } from '../../store/stored.js';

/** What a nested write does to one relation. */
export interface Children {
  readonly kept: readonly Draft[];
  /** The rows that were related before, as far as the caller may see them. */
  readonly before: readonly Row[];
}

const startingRows = new WeakMap<Model, Row>();

/** What a new row holds where it is told nothing, as far as that is known before it is stored. */
export function startingRow(model: Model): Row {
  let row = startingRows.get(model);
  if (!row) {
    row = {};
    for (const column of Object.values(model.columns)) {
      const { name, type, list, nullable, updatedAt, default: fallback } = column;
      const value = fallback && 'value' in fallback && !list ? fallback.value : undefined;
      if (!fallback && nullable && !updatedAt) row[name] = null;
      else if (value === undefined || ['DateTime', 'Json', 'Bytes'].includes(type)) continue;
      else
        row[name] =
          type === 'Decimal' ? decimalText(column, value) : type === 'BigInt' ? BigInt(value as string) : value;
    }
    startingRows.set(model, row);
  }
  return row;
}

function inOwnWords(detail: ErrorDetail, messages: Readonly<Record<string, string>>): ErrorDetail {
  if (Array.isArray(detail)) return detail.map((item: ErrorDetail) => inOwnWords(item, messages));
  if (!(detail instanceof Message)) return detail;
  const template = messages[detail.code] ?? (detail.code.startsWith('invalid') ? messages.invalid : undefined);
  return template === undefined ? detail : fillIn(template, detail.params);
}

/** One object on its way from input to a stored row. */
export class Draft {
  /** The validated values, by source. */
  readonly data: Row = {};
  readonly errors = new Map<string, ErrorDetail>();
  readonly children = new Map<RelationField, Children>();
  /** Fields of a new row whose write rule can be judged only once it is stored. */
  readonly unjudged: Field[] = [];
  /** Fields whose stored value a read rule keeps from the caller. */
  readonly unreadable: Field[] = [];
  /** Fields that the parent row or the route settles, so that input need not. */
  settled: readonly Field[] = [];
  /** The new row that this one will point at, whose key is not known yet, and the columns that will hold it. */
  awaits: { readonly parent: Draft; readonly columns: readonly string[] } | undefined;

  constructor(
    readonly serializer: Serializer,
    readonly input: unknown,
    readonly stored?: Row,
    readonly partial = false,
  ) {}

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
    return { ...(this.stored ?? (model && startingRow(model))), ...this.data };
  }

  refuse(field: Field, detail: ErrorDetail): void {
    this.report(field.name, inOwnWords(detail, field.input?.messages ?? {}));
  }

  report(name: string, detail: ErrorDetail): void {
    this.errors.set(name, isWording(detail) ? [detail] : detail);
  }

  /** Takes in an error of a hook that sees the whole object, and which names fields by their source. */
  reportAll(error: unknown): void {
    if (!(error instanceof ValidationError)) throw error;
    const { fields } = this.serializer;
    const entries = Array.isArray(error.detail)
      ? [[NON_FIELD_ERRORS, error.detail] as const]
      : Object.entries(error.detail);
    for (const [key, detail] of entries) {
      const renamed = fields.has(key) ? undefined : [...fields.values()].find((field) => field.source === key);
      this.report(renamed?.name ?? key, detail as ErrorDetail);
    }
  }

  assertValid(): void {
    if (!this.valid) throw new ValidationError(this.detail);
  }
}

/** A value that input gives for one field of one draft. */
export interface Entry {
  readonly draft: Draft;
  readonly raw: unknown;
}
