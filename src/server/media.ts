import { createReadStream, type ReadStream, type Stats } from 'node:fs';
import type { ServerResponse } from 'node:http';
import { extname, resolve } from 'node:path';
import type Koa from 'koa';
import { NotFound } from '../errors/client.js';
import { requestedRange } from './byte-range.js';

export const MEDIA_PATH = '/media/';

/** Types that a browser shows but never runs. Anything else, SVG and PDF included, is a download. */
const SHOWN = /^\.(png|jpe?g|gif|webp|avif|bmp|ico|tiff?|mp3|ogg|wav|flac|mp4|webm)$/i;

const DAY_MS = 24 * 60 * 60 * 1000;

function setHeaders(res: ServerResponse, _path: string, { size, mtimeMs }: Stats): void {
  res.setHeader('ETag', `"${size.toString(36)}-${Math.trunc(mtimeMs).toString(36)}"`);
  res.setHeader('Accept-Ranges', 'bytes');
}

/** Narrows the response, which holds the whole file at `path`, to the range that the request asks for. */
function applyRange(ctx: Koa.Context, path: string): void {
  const { length: size = 0, etag } = ctx.response;
  const range = requestedRange(ctx.headers, size, [etag, ctx.response.get('Last-Modified')]);
  if (!range) return;
  // Koa leaves a stream open when another takes its place.
  (ctx.body as ReadStream).on('error', () => undefined).destroy();
  ctx.status = 206;
  ctx.body = createReadStream(path, range);
  ctx.length = range.end - range.start + 1;
  ctx.set('Content-Range', `bytes ${range.start}-${range.end}/${size}`);
}

/** Serves a request under `/media/` from the folder of uploads. */
export async function serveMedia(ctx: Koa.Context, root: string): Promise<void> {
  const { send } = await import('@koa/send');
  const options = { root: resolve(root), format: false, gzip: false, brotli: false, maxage: DAY_MS, setHeaders };
  const path = await send(ctx, ctx.path.slice(MEDIA_PATH.length - 1), options).catch(() => undefined);
  if (path === undefined || !ctx.body) throw new NotFound();
  ctx.set('Content-Security-Policy', "default-src 'none'; sandbox");
  if (!SHOWN.test(extname(path))) {
    ctx.type = 'application/octet-stream';
    ctx.set('Content-Disposition', 'attachment');
  }
  if (ctx.fresh) ctx.status = 304;
  else if (ctx.method === 'GET') applyRange(ctx, path);
}
