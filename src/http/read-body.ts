import type { IncomingMessage } from 'node:http';
import { ApiError } from '../errors/client.js';
import { type Limits, limitExceeded } from '../errors/limits.js';
import { message } from '../errors/message.js';
import { decodeDocument } from './charsets.js';
import { parseHeaderValue } from './header-value.js';
import { hostBody } from './host-body.js';
import type { ParsedBody, Parser } from './parser.js';

const MOST_QUOTED = 100;

function incomplete(): ApiError {
  return new ApiError(400, 'parse_error', message('incompleteBody'));
}

/**
 * Reads at most `most` bytes. The rest of a longer body is thrown away as it comes, because a client that is cut
 * off while it sends would never see the refusal. The limit `requestMs` ends one that does not stop.
 */
function readBytes(req: IncomingMessage, most: number, tooLong: () => ApiError): Promise<Buffer> {
  if (req.destroyed) throw incomplete();
  if (Number(req.headers['content-length']) > most) throw tooLong();
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const onData = (chunk: Buffer): void => {
      size += chunk.length;
      chunks.push(chunk);
      if (size <= most) return;
      req.off('data', onData);
      chunks.length = 0;
      reject(tooLong());
    };
    const onStop = (): void => {
      if (!req.readableEnded) reject(incomplete());
    };
    req.on('data', onData).on('error', onStop).on('close', onStop);
    req.on('end', () => resolve(Buffer.concat(chunks)));
  });
}

export function handles({ mediaType }: Parser, type: string): boolean {
  return (
    mediaType === type || mediaType === '*/*' || (mediaType.endsWith('/*') && type.startsWith(mediaType.slice(0, -1)))
  );
}

function unsupportedType(type: string, parsers: readonly Parser[]): ApiError {
  const accepted = parsers.map(({ mediaType }) => mediaType).join(', ');
  const detail = message('unsupportedBodyType', { type: type.slice(0, MOST_QUOTED), accepted });
  return new ApiError(415, 'unsupported_media_type', detail);
}

function checkEncoding(encoding: string | undefined): void {
  // Some clients name their charset here. It is no encoding, and does no harm.
  if (!encoding || /^(identity|utf-?8)$/i.test(encoding)) return;
  const detail = message('unsupportedBodyEncoding', { encoding: encoding.slice(0, MOST_QUOTED) });
  throw new ApiError(415, 'unsupported_media_type', detail, { 'Accept-Encoding': 'identity' });
}

/** Reads a request's body with the first parser for its media type. Throws a 400, a 413 or a 415. */
export async function readBody(req: IncomingMessage, parsers: readonly Parser[], limits: Limits): Promise<ParsedBody> {
  const { type, parameters: stated } = parseHeaderValue(req.headers['content-type']);
  const parser = parsers.find((candidate) => handles(candidate, type));
  const form = parser?.form ?? false;
  if (req.headers['content-length'] === '0') return { data: undefined, form };
  const isRead = req.readableEnded;
  if (!parser) {
    // An empty body needs no parser, and one in chunks shows only when it is read that it is empty.
    if (!isRead) await readBytes(req, 0, () => unsupportedType(type, parsers));
    else if (req.readableDidRead) throw unsupportedType(type, parsers);
    return { data: undefined, form };
  }
  const most = limits.bodyBytes + (parser.uploads ? limits.uploadBytes : 0);
  const tooLong = (): ApiError => limitExceeded(limits, parser.uploads ? 'uploadBytes' : 'bodyBytes', 413);
  const kept = isRead ? hostBody(req, type, limits) : undefined;
  if (!kept) checkEncoding(req.headers['content-encoding']);
  const bytes = kept?.bytes ?? (await readBytes(req, most, tooLong));
  if (bytes.length > most) throw tooLong();
  if (bytes.length === 0) return { data: undefined, form };
  const parameters = kept?.charset ? { ...stated, charset: kept.charset } : stated;
  const text = (): string => decodeDocument(bytes, parameters.charset);
  return { data: await parser.parse(bytes, { parameters, limits, text }), form };
}
