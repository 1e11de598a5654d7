import { arrayOf, compact, type JsonObject, objectOf } from '../../json-schema/keywords.js';
import type { Schemas } from '../../json-schema/schemas.js';
import type { Json } from '../../models/values.js';
import type { ErrorFormat } from '../body-options.js';
import { errorEnvelope } from '../error-format.js';

const TEXT = { type: 'string' };

const FAILURES = {
  400: ['BadRequest', 'The input is wrong, or exceeds a limit. Nothing was changed.'],
  401: ['NotAuthenticated', 'The credentials are missing or wrong.'],
  403: ['PermissionDenied', 'The caller may not do this.'],
  404: ['NotFound', 'The row or page does not exist, or the caller may not see it.'],
  409: ['Conflict', 'Other rows, or another change, stand in the way.'],
  412: ['PreconditionFailed', 'The row has changed since the tag in `If-Match` was read.'],
  413: ['TooLarge', 'The body or an upload exceeds its size limit.'],
  415: ['UnsupportedMediaType', 'The body’s media type is not accepted.'],
  422: ['IdempotencyMismatch', 'The `Idempotency-Key` was used for another request.'],
  429: ['Throttled', 'The caller has made too many requests.'],
  default: ['Failure', 'Any other failure, such as 503 while the database is unavailable.'],
} as const;

export type ErrorStatus = keyof typeof FAILURES;

const INVALID = ['InvalidInput', 'The input is wrong, or an `Idempotency-Key` was used for another request.'] as const;
const UNREADABLE = ['BadRequest', 'The request cannot be read, or exceeds a limit. Nothing was changed.'] as const;

const HEADERS: Partial<Record<ErrorStatus, JsonObject>> = {
  401: { 'WWW-Authenticate': { description: 'How to authenticate.', schema: TEXT } },
  429: { 'Retry-After': { description: 'The seconds to wait.', schema: { type: 'integer' } } },
};

/** The error responses that a document's operations share. */
export class ErrorResponses {
  private readonly made = new Map<string, Json>();
  private readonly formats: string[] = [];

  constructor(
    private readonly schemas: Schemas,
    private readonly nonFieldKey: string,
  ) {}

  all(): JsonObject {
    return Object.fromEntries([...this.made].sort(([a], [b]) => (a < b ? -1 : 1)));
  }

  responses(statuses: readonly ErrorStatus[], format: ErrorFormat): JsonObject {
    const all = [...statuses, format.validationStatus ?? 400];
    return Object.fromEntries(all.map((status) => [status, this.response(status, format)]));
  }

  private response(status: ErrorStatus, format: ErrorFormat): JsonObject {
    const moved = format.validationStatus === 422 && (status === 422 ? INVALID : status === 400 && UNREADABLE);
    const [stem, description] = moved || FAILURES[status];
    const name = stem + this.suffixOf(format);
    const schema = format.schema ?? this.body(status === 400 || status === format.validationStatus, format);
    this.made.set(
      name,
      compact({ description, headers: HEADERS[status], content: { 'application/json': { schema } } }),
    );
    return { $ref: `#/components/responses/${name}` };
  }

  /** Views may differ in their format, and each format has responses of its own. */
  private suffixOf(format: ErrorFormat): string {
    const key = JSON.stringify(format);
    if (!this.formats.includes(key)) this.formats.push(key);
    return key === this.formats[0] ? '' : String(this.formats.indexOf(key) + 1);
  }

  private body(byField: boolean, format: ErrorFormat): JsonObject {
    const name = errorEnvelope(format);
    if (name === undefined) return byField ? this.invalid() : this.detail();
    const messages = byField ? this.invalid() : { type: 'object', additionalProperties: arrayOf(TEXT) };
    const properties = { [name]: messages, ...(format.codes && { codes: messages }) };
    return objectOf(properties, Object.keys(properties));
  }

  private detail(): JsonObject {
    return this.schemas.named('error', 'Error', () => objectOf({ detail: TEXT }, ['detail']));
  }

  /** Deeper levels are left open, because client generators cannot express a recursive union. */
  private invalid(): JsonObject {
    const nested = { type: 'object', additionalProperties: true };
    const byField = this.schemas.named('field errors', 'FieldErrors', () => ({
      type: 'object',
      description: `Messages by field, with \`${this.nonFieldKey}\` for the whole object, or one \`detail\`.`,
      additionalProperties: { anyOf: [TEXT, arrayOf({ anyOf: [TEXT, nested] }), nested] },
    }));
    return this.schemas.named('invalid', 'ValidationError', () => ({
      description: 'A bulk request gets a list with one entry for each item, which is empty for a good one.',
      anyOf: [byField, arrayOf({ anyOf: [byField, TEXT] })],
    }));
  }
}
