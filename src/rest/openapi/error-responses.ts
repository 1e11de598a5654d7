import { arrayOf, compact, type JsonObject, objectOf } from '../../json-schema/keywords.js';
import type { Schemas } from '../../json-schema/schemas.js';
import type { Json } from '../../models/values.js';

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

const HEADERS: Partial<Record<ErrorStatus, JsonObject>> = {
  401: { 'WWW-Authenticate': { description: 'How to authenticate.', schema: TEXT } },
  429: { 'Retry-After': { description: 'The seconds to wait.', schema: { type: 'integer' } } },
};

/** The error responses that a document's operations share. */
export class ErrorResponses {
  private readonly made = new Map<string, Json>();

  constructor(
    private readonly schemas: Schemas,
    private readonly nonFieldKey: string,
  ) {}

  all(): JsonObject {
    return Object.fromEntries([...this.made].sort(([a], [b]) => (a < b ? -1 : 1)));
  }

  responses(statuses: readonly ErrorStatus[]): JsonObject {
    return Object.fromEntries(statuses.map((status) => [status, this.response(status)]));
  }

  private response(status: ErrorStatus): JsonObject {
    const [name, description] = FAILURES[status];
    const schema = status === 400 ? this.invalid() : this.detail();
    this.made.set(
      name,
      compact({ description, headers: HEADERS[status], content: { 'application/json': { schema } } }),
    );
    return { $ref: `#/components/responses/${name}` };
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
