import { createReadStream, type ReadStream, type Stats } from 'node:fs';
import type { ServerResponse } from 'node:http';
import { resolve } from 'node:path';
import type Koa from 'koa';
import { NotFound } from '../errors/client.js';
import { shownMediaType } from '../fields/media-types.js';
import { decodeName, encodeName, isInPrivateFolder } from '../fields/private-files.js';
import { requestedRange } from './byte-range.js';

export const MEDIA_PATH = '/media/';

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

/** Serves a request under `/media/` from the folder of uploads. `allowed` names a file whose access is checked. */
export async function serveMedia(ctx: Koa.Context, root: string, allowed?: string): Promise<void> {
  const name = allowed ?? decodeName(ctx.path.slice(MEDIA_PATH.length));
  // Private files stay private when the last field that declared them is removed.
  if (!name || (!allowed && isInPrivateFolder(name))) throw new NotFound();
  const { send } = await import('@koa/send');
  const options = { root: resolve(root), format: false, gzip: false, brotli: false, maxage: DAY_MS, setHeaders };
  const path = await send(ctx, `/${encodeName(name)}`, options).catch(() => undefined);
  if (path === undefined || !ctx.body) throw new NotFound();
  ctx.set('Content-Security-Policy', "default-src 'none'; sandbox");
  if (!shownMediaType(path)) {
    ctx.type = 'application/octet-stream';
    ctx.set('Content-Disposition', 'attachment');
  }
  if (ctx.fresh) ctx.status = 304;
  else if (ctx.method === 'GET') applyRange(ctx, path);
}
