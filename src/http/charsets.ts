import { isAscii, isUtf8 } from 'node:buffer';
import { ApiError } from '../errors/client.js';
import { message } from '../errors/message.js';

/** Turns bytes into text, or throws a 400. It never puts a replacement character in their place. */
export type Decode = (bytes: Buffer) => string;

/** What the decoders of legacy charsets give for a byte that the charset does not define. */
const UNDEFINED_BYTE = /[\x80-\x9f\uf8f0-\uf8ff]/;

function undecodable(charset: string): ApiError {
  return new ApiError(400, 'parse_error', message('undecodableBytes', { charset }));
}

function unsupported(charset: string): ApiError {
  return new ApiError(415, 'unsupported_media_type', message('unsupportedCharset', { charset: charset.slice(0, 40) }));
}

export function decodeUtf8(bytes: Buffer): string {
  if (!isUtf8(bytes)) throw undecodable('UTF-8');
  return bytes.toString();
}

function decodeAscii(bytes: Buffer): string {
  if (!isAscii(bytes)) throw undecodable('ASCII');
  return bytes.toString();
}

function encodingOf(charset: string): string {
  try {
    // The names that Python and Windows use for the Chinese and Japanese code pages.
    const { encoding } = new TextDecoder(charset.replace(/^(cp|ms)936$/i, 'gbk').replace(/^cp932$/i, 'shift_jis'));
    // Browsers read GBK as its superset, and Node's own GBK decoder lets bad bytes through.
    return encoding === 'gbk' ? 'gb18030' : encoding;
  } catch {
    throw unsupported(charset);
  }
}

/** Throws a 415 for a charset that it does not know. */
export function decoderFor(charset: string | undefined): Decode {
  if (!charset || /^utf[-_]?8$/i.test(charset)) return decodeUtf8;
  if (/^(us-)?ascii$/i.test(charset)) return decodeAscii;
  const encoding = encodingOf(charset.replace(/^latin[-_]1$/i, 'latin1'));
  const legacy = !/^(utf|gb18030)/.test(encoding);
  const decoder = new TextDecoder(encoding, { fatal: true });
  return (bytes) => {
    let text: string;
    try {
      // Without `stream`, some releases of Node read Windows-1252 as Latin-1 and lose "€".
      text = decoder.decode(bytes, { stream: true }) + decoder.decode();
    } catch {
      throw undecodable(charset);
    }
    if (legacy && UNDEFINED_BYTE.test(text)) throw undecodable(charset);
    return text;
  };
}

/** The charset that a document shows by its byte-order mark, or by the zero byte beside an ASCII first character. */
export function evidentCharset(bytes: Buffer): string | undefined {
  const [first, second, third, fourth] = bytes;
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'UTF-8';
  if ((first === 0 && second === 0) || (third === 0 && fourth === 0 && (second === 0 || second === 0xfe))) {
    throw unsupported('UTF-32');
  }
  if (first === 0xff && second === 0xfe) return 'UTF-16LE';
  if (first === 0xfe && second === 0xff) return 'UTF-16BE';
  if (bytes.length % 2 !== 0) return undefined;
  if (second === 0) return 'UTF-16LE';
  return first === 0 ? 'UTF-16BE' : undefined;
}

/** What the bytes show wins over the header, which tools often send unchanged beside any file. */
export function decodeDocument(bytes: Buffer, declared: string | undefined): string {
  const text = decoderFor(evidentCharset(bytes) ?? declared)(bytes);
  return text.startsWith('\ufeff') ? text.slice(1) : text;
}
