import { Message, type Messages, message, OwnMessage } from './message.js';

export type MessageText = string | Message;

/** An error body in DRF's shape: messages, lists of them, or an entry for each field or item. */
export type ErrorDetail = MessageText | readonly ErrorDetail[] | { readonly [field: string]: ErrorDetail };

export const NON_FIELD_ERRORS = 'non_field_errors';

export function isMessageText(detail: unknown): detail is MessageText {
  return typeof detail === 'string' || detail instanceof Message;
}

function withPlainTexts(detail: ErrorDetail): ErrorDetail {
  if (detail instanceof OwnMessage) return detail.text;
  if (Array.isArray(detail)) return detail.map(withPlainTexts);
  if (isMessageText(detail) || typeof detail !== 'object' || detail === null) return detail;
  return Object.fromEntries(Object.entries(detail).map(([field, item]) => [field, withPlainTexts(item)]));
}

/**
 * A failure that the client is told about, in the same words on both surfaces. Throw it from a hook, a permission or a
 * view.
 *
 * @example
 * ```ts
 * throw new ApiError(402, 'out_of_credit', 'Top up first.');
 * ```
 */
export class ApiError extends Error {
  override readonly name: string = 'ApiError';
  /** A message, or messages by field. */
  readonly detail: ErrorDetail;
  readonly #codedDetail: ErrorDetail;

  constructor(
    /** The HTTP status. */
    readonly status: number,
    /** A name for programs, such as `not_found`. */
    readonly code: string,
    detail: ErrorDetail,
    readonly headers: Readonly<Record<string, string>> = {},
  ) {
    super(typeof detail === 'string' ? detail : code);
    this.#codedDetail = detail;
    this.detail = withPlainTexts(detail);
  }

  /**
   * `detail`, where the application's own texts still have their codes.
   * @internal
   */
  get codedDetail(): ErrorDetail {
    return this.#codedDetail;
  }
}

/** One code for all the messages, or a code for each field. */
type OwnCodes = string | { readonly [field: string]: OwnCodes };

function asLists(detail: ErrorDetail, codes: OwnCodes | undefined): ErrorDetail {
  const coded = (text: MessageText): MessageText =>
    typeof text === 'string' && typeof codes === 'string' ? new OwnMessage(text, codes) : text;
  if (isMessageText(detail)) return [coded(detail)];
  if (Array.isArray(detail))
    return detail.map((item: ErrorDetail) => (isMessageText(item) ? coded(item) : asLists(item, codes)));
  return Object.fromEntries(
    Object.entries(detail).map(([field, item]) => [
      field,
      asLists(item, typeof codes === 'object' ? codes[field] : codes),
    ]),
  );
}

/**
 * A 400 for bad input: one message, several, or messages by field. `code` names the problem for programs, once or
 * by field. It is `invalid` unless stated.
 *
 * @example
 * ```ts
 * throw new ValidationError({ price: 'A sale price must be lower.' }, 'saleTooHigh');
 * ```
 */
export class ValidationError extends ApiError {
  override readonly name = 'ValidationError';

  constructor(detail: ErrorDetail, code?: OwnCodes) {
    super(400, 'invalid', asLists(detail, code));
  }
}

/** A 401: the credentials are missing or wrong. */
export class NotAuthenticated extends ApiError {
  constructor(detail: MessageText = message('notAuthenticated')) {
    super(401, 'not_authenticated', detail);
  }
}

/** A 403: the caller may not do this. */
export class PermissionDenied extends ApiError {
  constructor(detail: MessageText = message('permissionDenied')) {
    super(403, 'permission_denied', detail);
  }
}

export const fieldForbidden = (field: string): PermissionDenied =>
  new PermissionDenied(message('fieldForbidden', { field }));

/** A 404: there is no such row, or the caller may not see it. */
export class NotFound extends ApiError {
  /** On a nested route, true if it is the parent that is missing. */
  declare readonly isParent?: boolean;

  constructor(detail: MessageText = message('notFound')) {
    super(404, 'not_found', detail);
  }
}

/** A 409: the present state of the data does not allow this. */
export class Conflict extends ApiError {
  constructor(detail: MessageText = message('conflict')) {
    super(409, 'conflict', detail);
  }
}

export class Unavailable extends ApiError {
  constructor(cause?: unknown) {
    super(503, 'unavailable', message('unavailable'), { 'Retry-After': '1' });
    this.cause = cause;
  }
}

/** An `ErrorDetail` in the client's language. */
type ErrorBody = string | readonly ErrorBody[] | { readonly [field: string]: ErrorBody };

function mapMessages(detail: ErrorDetail, nonFieldKey: string, show: (text: MessageText) => string): ErrorBody {
  function mapped(part: ErrorDetail): ErrorBody {
    if (isMessageText(part)) return show(part);
    if (Array.isArray(part)) return part.map(mapped);
    return Object.fromEntries(
      Object.entries(part).map(([field, item]) => [field === NON_FIELD_ERRORS ? nonFieldKey : field, mapped(item)]),
    );
  }
  return mapped(isMessageText(detail) ? { detail } : detail);
}

/** The REST body of an error, which is also GraphQL's `extensions.detail`. */
export function errorBody(
  { detail }: ApiError,
  messages: Messages,
  language: string,
  nonFieldKey: string = NON_FIELD_ERRORS,
): ErrorBody {
  return mapMessages(detail, nonFieldKey, (text) => (typeof text === 'string' ? text : messages.text(text, language)));
}

/** The same body with a code in place of each message. An error that is not about fields has its own code there. */
export function errorCodes({ codedDetail: detail, code }: ApiError, nonFieldKey: string): ErrorBody {
  return mapMessages(detail, nonFieldKey, (text) => {
    if (typeof text === 'string' || isMessageText(detail)) return code;
    if (text instanceof OwnMessage) return text.errorCode;
    return text.code;
  });
}
