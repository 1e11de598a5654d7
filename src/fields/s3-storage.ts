import { hash } from 'node:crypto';
import type * as Aws4Fetch from 'aws4fetch';
import { checkOptions } from '../errors/options.js';
import { StartupError } from '../errors/startup.js';
import { shownMediaType } from './media-types.js';
import { encodeName, isInPrivateFolder } from './private-files.js';
import { type Expectation, FLAG } from './rules.js';
import { findSigningLibrary } from './signing-library.cjs';
import { type Storage, StorageUnavailable } from './upload.js';

export interface S3StorageOptions {
  /** The service's URL, without the bucket. */
  readonly endpoint: string;
  readonly bucket: string;
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
  /** For temporary credentials. */
  readonly sessionToken?: string;
  /** `us-east-1` unless stated. */
  readonly region?: string;
  /** Whether the bucket is named in the path, and not in the host. On unless stated. */
  readonly pathStyle?: boolean;
  /** Keeps private files apart, so that `bucket` can be public as a whole. */
  readonly privateBucket?: string;
  /** Where public files are read, if that is not the bucket itself: a CDN, say. */
  readonly publicUrl?: string;
  /** Milliseconds that one request may take. 5,000 unless stated. */
  readonly timeoutMs?: number;
}

const matching = (description: string, form: RegExp): Expectation => [
  description,
  (value) => typeof value === 'string' && form.test(value),
];
const TEXT = matching('a text without spaces', /^\S+$/);
const BUCKET = matching("a bucket's name", /^\w[\w.-]*$/);
const ADDRESS: Expectation = [
  'a URL such as https://files.example.com',
  (value) => typeof value === 'string' && /^https?:\/\/[^?#@]+$/.test(value) && URL.canParse(value),
];
const REQUIRED = ['endpoint', 'bucket', 'accessKeyId', 'secretAccessKey'];
const EXPECTED: Readonly<Record<keyof S3StorageOptions, Expectation>> = {
  endpoint: ADDRESS,
  bucket: BUCKET,
  accessKeyId: TEXT,
  secretAccessKey: TEXT,
  sessionToken: TEXT,
  region: TEXT,
  pathStyle: FLAG,
  privateBucket: BUCKET,
  publicUrl: ADDRESS,
  timeoutMs: ['a whole number, 1 or more', (value) => Number.isInteger(value) && Number(value) > 0],
};

function checkS3Options(options: S3StorageOptions): void {
  checkOptions('s3Storage()', options, Object.keys(EXPECTED));
  for (const [name, [description, met]] of Object.entries(EXPECTED)) {
    const value = options[name as keyof S3StorageOptions];
    if ((value !== undefined || REQUIRED.includes(name)) && !met(value))
      throw new StartupError(`The option "${name}" of s3Storage() must be ${description}.`);
  }
}

function loadSigningLibrary(): typeof Aws4Fetch {
  const library = findSigningLibrary();
  if (library) return library;
  throw new StartupError('s3Storage() signs its requests with the package aws4fetch. Run: npm install aws4fetch');
}

/** A bucket sends no content security policy, so the type alone must keep an upload from running as a page. */
function contentHeaders(name: string): Record<string, string> {
  const type = shownMediaType(name);
  return type
    ? { 'content-type': type }
    : { 'content-type': 'application/octet-stream', 'content-disposition': 'attachment' };
}

/** A name comes from a column, where other programs may have written one that a URL resolves to another object. */
const staysInBucket = (name: string): boolean => name !== '' && !/(^|\/)\.\.?(\/|$)/.test(name);

const withSlash = (url: string): string => (url.endsWith('/') ? url : `${url}/`);

/**
 * Keeps uploads in a bucket of Amazon S3, or of a service with the same API. It needs the package `aws4fetch`.
 *
 * @example
 * ```ts
 * const { ACCESS_KEY_ID: accessKeyId = '', SECRET_ACCESS_KEY: secretAccessKey = '' } = process.env;
 * createApi({
 *   storage: s3Storage({ endpoint: 'https://s3.example.com', bucket: 'uploads', accessKeyId, secretAccessKey }),
 * });
 * ```
 */
export function s3Storage(options: S3StorageOptions): Storage {
  checkS3Options(options);
  const { endpoint, bucket, privateBucket = bucket, publicUrl, pathStyle = true, timeoutMs = 5000 } = options;
  const { accessKeyId, secretAccessKey, sessionToken, region = 'us-east-1' } = options;
  const { AwsClient } = loadSigningLibrary();
  const client = new AwsClient({ accessKeyId, secretAccessKey, sessionToken, region, service: 's3' });

  const bucketUrl = (name: string): string =>
    pathStyle ? `${withSlash(endpoint)}${name}/` : withSlash(endpoint).replace('://', `://${name}.`);

  function objectUrl(name: string): string {
    if (!staysInBucket(name)) throw new Error(`The file name "${name}" points outside the bucket.`);
    return bucketUrl(isInPrivateFolder(name) ? privateBucket : bucket) + encodeName(name);
  }

  async function send(method: string, name: string, bytes?: Uint8Array): Promise<void> {
    const url = objectUrl(name);
    const headers = { ...(bytes && contentHeaders(name)), 'x-amz-content-sha256': hash('sha256', bytes ?? '') };
    const request = await client.sign(url, { method, headers, body: bytes as BodyInit, redirect: 'manual' });
    const [status, text] = await fetch(request, { signal: AbortSignal.timeout(timeoutMs) })
      .then(async (response) => [response.status, await response.text()] as const)
      .catch((error: Error) => {
        throw new StorageUnavailable(`${method} ${url} failed: ${error.cause ?? error}. Check that the store is up.`);
      });
    const code = /<Code>(\w+)</.exec(text)?.[1] ?? 'no code';
    if (status < 300 || (method === 'DELETE' && code === 'NoSuchKey')) return;
    const failure = `${method} ${url} got the status ${status} (${code}).`;
    if (status >= 500 || status === 429) throw new StorageUnavailable(`${failure} Check that the store is up.`);
    throw new Error(`${failure} Check the keys, the region and the bucket that s3Storage() is given.`);
  }

  return {
    save: (name, bytes) => send('PUT', name, bytes),
    async delete(name: string): Promise<void> {
      if (staysInBucket(name)) await send('DELETE', name);
    },
    url: (name) => withSlash(publicUrl ?? bucketUrl(bucket)) + encodeName(name),
    async signedUrl(name: string, seconds: number): Promise<string> {
      const url = new URL(objectUrl(name));
      url.searchParams.set('X-Amz-Expires', String(seconds));
      // Another program may have stored the object with any type.
      for (const [header, value] of Object.entries({ ...contentHeaders(name), 'cache-control': 'private' }))
        url.searchParams.set(`response-${header}`, value);
      return (await client.sign(url, { aws: { signQuery: true } })).url;
    },
  };
}
