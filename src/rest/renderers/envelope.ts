import type { Json } from '../../models/values.js';
import type { Renderer } from '../contracts.js';
import { jsonText } from './json.js';

/** Wraps every response as `{ status, message, results }`, for clients that read the status from the body. */
export const envelopeRenderer: Renderer = {
  format: 'envelope',
  mediaType: 'application/json',
  render({ status, data = null }, { ctx }) {
    if (status >= 400) return jsonText({ status: 1, message: data }, ctx);
    const deleted = status === 204 && ctx.method === 'DELETE';
    const envelope: Json = deleted
      ? { status: 2, message: 'delete success' }
      : { status: 0, message: 'ok', results: data };
    return { body: jsonText(envelope, ctx), status: status === 204 ? 200 : status };
  },
};
