// The names and the signed URLs of private files.
import { createHmac, timingSafeEqual } from 'node:crypto';
import { posix } from 'node:path';

/** New private files go here. A field's `folder` cannot have a dot, so no public file ever does. */
export const PRIVATE_FOLDER = 'private.files/';

export const isInPrivateFolder = (name: string): boolean => name.toLowerCase().startsWith(PRIVATE_FOLDER);

/** The one spelling of a name, without `.`, `..` or empty segments. */
const canonicalName = (name: string): string => posix.normalize(`/${name}`).slice(1);

export const encodeName = (name: string): string => name.split('/').map(encodeURIComponent).join('/');

/** The name that a URL's path spells, unless no file could have it. */
export function decodeName(path: string): string | undefined {
  try {
    const name = decodeURIComponent(path);
    return name.includes('\0') ? undefined : canonicalName(name);
  } catch {
    return undefined;
  }
}

const QUERY = '?signature=';
const SIGNATURE = /^(\d{1,12})\.([\w-]{43})$/;
const SIGNATURES_IN_JSON = /\?signature=\d{1,12}\.[\w-]{43}(?=")/g;

/** A JSON text as it would be if its URLs were not signed. */
export const withoutSignatures = (json: string): string =>
  json.includes(QUERY) ? json.replace(SIGNATURES_IN_JSON, '') : json;

/** Whether a URL leads to the file, whenever it was signed and through whichever host. */
export const isUrlOf = (url: string, name: string): boolean =>
  (url.split('?')[0] as string).endsWith(`/${encodeName(canonicalName(name))}`);

export class UrlSigner {
  readonly #secret: string;

  constructor(
    secret: string,
    /** The path under which files are served. */
    private readonly prefix: string,
    private readonly seconds: number,
  ) {
    this.#secret = secret;
  }

  /** A path that stays the same for half of its life, so that clients can cache the file and what links to it. */
  url(stored: string): string {
    const name = canonicalName(stored);
    const now = Math.floor(Date.now() / 1000);
    const expires = String(now - (now % Math.ceil(this.seconds / 2)) + this.seconds);
    return `${this.prefix}${encodeName(name)}${QUERY}${expires}.${this.digest(name, expires)}`;
  }

  /** When a signature expires, in milliseconds. Undefined if it was not made here for this name. */
  expiry(name: string, signature: string): number | undefined {
    const [, expires, digest] = SIGNATURE.exec(signature) ?? [];
    if (!expires || !digest) return undefined;
    const isGenuine = timingSafeEqual(Buffer.from(digest), Buffer.from(this.digest(name, expires)));
    return isGenuine ? Number(expires) * 1000 : undefined;
  }

  /** The file that a text leads to, if it is a URL that was signed here. It may have expired. */
  nameIn(text: string, basePath = ''): string | undefined {
    const [address = '', signature] = text.split(QUERY, 2);
    if (signature === undefined) return undefined;
    const path = address.replace(/^https?:\/\/[^/]*/, '');
    const prefix = basePath + this.prefix;
    const name = path.startsWith(prefix) ? decodeName(path.slice(prefix.length)) : undefined;
    return name !== undefined && this.expiry(name, signature) !== undefined ? name : undefined;
  }

  private digest(name: string, expires: string): string {
    return createHmac('sha256', this.#secret).update(`file ${expires} ${name}`).digest('base64url');
  }
}
