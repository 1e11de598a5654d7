import type { Limits } from '../errors/limits.js';
import type { Upload } from '../fields/upload.js';
import type { Awaitable } from '../models/values.js';

export interface ParsedBody {
  /** Parsed JSON, or a `FormValues`. Undefined when the body is empty. */
  readonly data: unknown;
  readonly form: boolean;
}

/** Every value of each name, with no prototype. */
export type FormValues = Record<string, (string | Upload)[]>;

/** What a parser is told beside the bytes. */
export interface ParserContext {
  /** Those of `Content-Type`, such as `charset`, by lower-case name. */
  readonly parameters: Readonly<Record<string, string | undefined>>;
  readonly limits: Limits;
  /** The body as text, by its byte-order mark or its charset. Throws a 400 for bytes that are not valid. */
  text(): string;
}

/**
 * Reads the bodies of one media type.
 *
 * @example
 * ```ts
 * const textParser: Parser = { mediaType: 'text/plain', parse: (_bytes, { text }) => ({ body: text() }) };
 * ```
 */
export interface Parser {
  /** In lower case: `application/json`, or a range such as `text/*`. */
  readonly mediaType: string;
  /** Whether it gives a form, whose values are texts that each field converts, in a list for each name. */
  readonly form?: boolean;
  /** Whether the body may hold files, and so exceed `bodyBytes` by `uploadBytes`. */
  readonly uploads?: boolean;
  /** Throws an `ApiError` for a broken body. It is never given an empty one. */
  parse(bytes: Buffer, context: ParserContext): Awaitable<unknown>;
}
