import type { Awaitable, Json } from '../models/values.js';

export type TypeKind =
  | 'text'
  | 'email'
  | 'url'
  | 'uuid'
  | 'slug'
  | 'integer'
  | 'bigInteger'
  | 'float'
  | 'decimal'
  | 'boolean'
  | 'date'
  | 'dateTime'
  | 'time'
  | 'choice'
  | 'list'
  | 'json'
  | 'bytes'
  | 'file'
  | 'image';

export type ScalarName = 'String' | 'Int' | 'Float' | 'Boolean' | 'Decimal' | 'BigInt' | 'Date' | 'DateTime' | 'JSON';

/** Every rule that a type may take. A broken rule raises the message whose code is the rule's name. */
export interface TypeRules {
  /** Whether the empty text is a value. */
  readonly allowBlank?: boolean;
  /** Whether text loses its surrounding white space. On unless stated. */
  readonly trim?: boolean;
  /** The fewest characters of a text, or items of a list. */
  readonly minLength?: number;
  /** The most characters of a text, or items of a list. */
  readonly maxLength?: number;
  readonly pattern?: RegExp;
  readonly min?: number | string | bigint | Date;
  readonly max?: number | string | bigint | Date;
  /** The digits of a decimal, before and after the point together. */
  readonly digits?: number;
  /** The digits after the point. A value with more is refused, not rounded. */
  readonly places?: number;
  /** Significant digits that the database keeps, where it stores decimals as floats. */
  readonly significantDigits?: number;
  /** The values, or labels by value. */
  readonly choices?: readonly string[] | Readonly<Record<string, string>>;
  /** The name of the choices in GraphQL and OpenAPI. */
  readonly enumName?: string;
  readonly child?: FieldType;
  /** Whether a list may have no items. */
  readonly allowEmpty?: boolean;
  readonly maxBytes?: number;
  readonly extensions?: readonly string[];
  /** The folder of the storage that uploads go to. */
  readonly folder?: string;
  /** Whether the column's files are served only by a signed URL, or to a caller who may read them. */
  readonly private?: boolean;
  /** Whether a file is deleted from the storage once a write leaves no row that names it. */
  readonly deleteUnused?: boolean;
}

export interface ParseContext {
  /** Whether the input came from a form or a query string, where every value is text. */
  readonly form: boolean;
}

export interface RepresentContext {
  /** The absolute URL of a stored file. That of a private one is signed, and expires. */
  fileUrl(name: string, isPrivate?: boolean): string;
}

/** Parses and represents the values of a field. `customType` makes one. */
export interface FieldType<Value = unknown> {
  readonly kind: TypeKind | 'custom';
  readonly rules: TypeRules;
  readonly scalar: ScalarName;
  /** What DRF's OPTIONS calls it: `string`, `image upload`. */
  readonly label: string;
  /** Throws a `ValidationError` for input that breaks a rule. */
  parse(input: unknown, context: ParseContext): Awaitable<Value>;
  represent(value: Value, context: RepresentContext): Json;
  /**
   * A short cut from a time as statements give it (`2021-01-01T00:00:00.5`, UTC) that makes no `Date`.
   * @private Internal to Diptych.
   */
  representTimestamp?(text: string): Json;
  jsonSchema(direction: 'read' | 'write'): Readonly<Record<string, Json>>;
}
