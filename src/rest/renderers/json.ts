import type Koa from 'koa';
import type { Json } from '../../models/values.js';
import { acceptParameter } from '../accept.js';
import type { Renderer } from '../contracts.js';

const WIDEST_INDENT = 8;

/** What `Accept: application/json; indent=4` asks for. */
export function askedIndent(ctx: Koa.Context): number {
  const indent = Number(acceptParameter(ctx, 'indent'));
  return indent >= 1 ? Math.min(indent, WIDEST_INDENT) : 0;
}

export function jsonText(data: Json, ctx: Koa.Context): string {
  const indent = askedIndent(ctx);
  return indent > 0 ? JSON.stringify(data, null, indent) : JSON.stringify(data);
}

/** Compact JSON, or indented for `Accept: application/json; indent=2`. */
export const jsonRenderer: Renderer = {
  format: 'json',
  mediaType: 'application/json',
  render: ({ data }, { ctx }) => (data === undefined ? '' : jsonText(data, ctx)),
};
