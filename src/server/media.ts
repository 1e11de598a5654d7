import { extname, resolve } from 'node:path';
import type Koa from 'koa';
import { NotFound } from '../errors/client.js';

export const MEDIA_PATH = '/media/';

/** Types that a browser shows but never runs. Anything else, SVG and PDF included, is a download. */
const SHOWN = /^\.(png|jpe?g|gif|webp|avif|bmp|ico|tiff?|mp3|ogg|wav|flac|mp4|webm)$/i;

const DAY_MS = 24 * 60 * 60 * 1000;

/** Answers a request under `/media/` from the folder of uploads. */
export async function serveMedia(ctx: Koa.Context, root: string): Promise<void> {
  const { send } = await import('@koa/send');
  const options = { root: resolve(root), format: false, gzip: false, brotli: false, maxage: DAY_MS };
  const path = await send(ctx, ctx.path.slice(MEDIA_PATH.length - 1), options).catch(() => undefined);
  if (path === undefined || !ctx.body) throw new NotFound();
  ctx.set('Content-Security-Policy', "default-src 'none'; sandbox");
  if (!SHOWN.test(extname(path))) {
    ctx.type = 'application/octet-stream';
    ctx.set('Content-Disposition', 'attachment');
  }
  if (ctx.fresh) ctx.status = 304;
}
