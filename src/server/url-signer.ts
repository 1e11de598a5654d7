import { randomBytes } from 'node:crypto';
import { link, mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { StartupError } from '../errors/startup.js';
import { UrlSigner } from '../fields/private-files.js';
import type { Storage } from '../fields/upload.js';
import type { Registry } from '../registry/compiled.js';
import { MEDIA_PATH } from './media.js';
import { mediaSecret } from './setting-types.js';
import type { Settings } from './settings.js';

/** A name that starts with a dot is never served. */
const SECRET_FILE = '.secret';
const REMEDY = 'Set MEDIA_SECRET to the same 32 or more random characters on every instance.';

/** A link appears whole or not at all, so instances that start together agree on one secret. */
async function createSecret(path: string): Promise<string> {
  const draft = `${path}.${randomBytes(6).toString('hex')}`;
  await writeFile(draft, randomBytes(32).toString('hex'), { mode: 0o600, flush: true });
  try {
    await link(draft, path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  } finally {
    await rm(draft);
  }
  return readFile(path, 'utf8');
}

/** Instances share the folder of uploads, so a secret that is kept there is the same for all. */
async function secretIn(root: string): Promise<string> {
  const path = join(root, SECRET_FILE);
  try {
    await mkdir(root, { recursive: true });
    const secret = mediaSecret.read(await readFile(path, 'utf8').catch(() => createSecret(path)));
    if (secret === undefined) throw new Error('it is too short');
    return secret;
  } catch (error) {
    throw new StartupError(`The secret for private files cannot be kept in ${path} (${error}). ${REMEDY}`);
  }
}

/** Only an application with private files has one. */
export async function openSigner(
  { versions, files }: Registry,
  settings: Settings,
  storage: Storage | undefined,
): Promise<UrlSigner | undefined> {
  const serializers = [...versions.values()].flatMap(({ declared }) => [...declared.values()]);
  const fields = serializers.flatMap((serializer) => [...serializer.fields.values()]);
  const rules = [...files.values(), ...fields.map((field) => ('type' in field ? field.type?.rules : undefined))];
  if (!rules.some((each) => each?.private)) return undefined;
  if (storage && !storage.signedUrl) {
    throw new StartupError(
      'A file field is private, but "storage" has no "signedUrl", so its files would be public. ' +
        'Add that method, use s3Storage(), or remove "storage" to keep files in MEDIA_ROOT.',
    );
  }
  if (storage && !settings.mediaSecret)
    throw new StartupError(`The URLs of private files are signed, and there is no secret to do it with. ${REMEDY}`);
  const secret = settings.mediaSecret ?? (await secretIn(settings.mediaRoot));
  return new UrlSigner(secret, settings.mountPath + MEDIA_PATH, settings.mediaUrlSeconds as number);
}
