// Serves `/media/` in an application that has private files.
import { realpath } from 'node:fs/promises';
import { join, relative, sep } from 'node:path';
import type Koa from 'koa';
import { mayReadFile } from '../actions/file-access.js';
import { Caller } from '../actions/index.js';
import { admitToRead } from '../actions/perform.js';
import { ActionContext } from '../context/action-context.js';
import type { Runtime } from '../context/runtime.js';
import { NotFound } from '../errors/client.js';
import { decodeName, isInPrivateFolder } from '../fields/private-files.js';
import { negotiateLanguage, requestInfo } from '../http/index.js';
import type { Version } from '../registry/compiled.js';
import { unusedNames } from '../store/file-names.js';
import { MEDIA_PATH, serveMedia } from './media.js';
import type { ServerResources } from './runtime.js';

/** A client follows a redirect at once, so the storage's own URL can be short-lived. */
const REDIRECT_SECONDS = 300;

function callerOf(ctx: Koa.Context, runtime: Runtime, version: Version): Caller {
  const language = negotiateLanguage(ctx.get('Accept-Language'), runtime.messages);
  return new Caller(runtime, { request: requestInfo(ctx), version, language });
}

/** The file's own name, where a link or a disk that ignores letter case gives it others. */
async function nameOnDisk(root: string, name: string): Promise<string> {
  try {
    return relative(await realpath(root), await realpath(join(root, name)))
      .split(sep)
      .join('/');
  } catch {
    throw new NotFound();
  }
}

/** A file that was stored before its column turned private is known only by its row. */
async function isPrivate(ctx: Koa.Context, runtime: Runtime, names: readonly string[]): Promise<boolean> {
  if (names.some(isInPrivateFolder)) return true;
  const { files, defaultVersion } = runtime.registry;
  const columns = [...files.values()].filter((file) => file.private);
  const context = new ActionContext(callerOf(ctx, runtime, defaultVersion), null);
  return (await unusedNames(context, columns, names)).length < names.length;
}

async function isShownToCaller(ctx: Koa.Context, runtime: Runtime, names: readonly string[]): Promise<boolean> {
  for (const version of runtime.registry.versions.values())
    if (await mayReadFile(version.resources.values(), names, admitToRead(callerOf(ctx, runtime, version)))) return true;
  return false;
}

export async function servePrivateMedia(ctx: Koa.Context, { runtime, settings }: ServerResources): Promise<void> {
  const { servesMedia } = runtime;
  const name = decodeName(ctx.path.slice(MEDIA_PATH.length));
  if (!name) throw new NotFound();
  const isSigned = (runtime.signer?.expiry(name, String(ctx.query.signature)) ?? 0) > Date.now();
  if (!isSigned) {
    const known = new Set([name, servesMedia ? await nameOnDisk(settings.mediaRoot, name) : name]);
    // Another program may have written the column.
    const names = [...known].flatMap((each) => [each, `./${each}`, `/${each}`]);
    const needsAccess = await isPrivate(ctx, runtime, names);
    if (!needsAccess && servesMedia) return serveMedia(ctx, settings.mediaRoot, name);
    if (!needsAccess || !(await isShownToCaller(ctx, runtime, names))) throw new NotFound();
  }
  ctx.set('Cache-Control', 'private, no-cache');
  if (servesMedia) return serveMedia(ctx, settings.mediaRoot, name);
  const seconds = Math.min(REDIRECT_SECONDS, settings.mediaUrlSeconds as number);
  ctx.set('Location', (await runtime.storage.signedUrl?.(name, seconds)) as string);
  ctx.status = 302;
}
