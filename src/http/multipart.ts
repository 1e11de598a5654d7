import { isUtf8 } from 'node:buffer';
import { ApiError } from '../errors/client.js';
import { type Limits, limitExceeded } from '../errors/limits.js';
import { fromBase64 } from '../fields/bytes.js';
import { Upload } from '../fields/upload.js';
import { type Decode, decoderFor } from './charsets.js';
import { CHARSET_FIELD, FormBuilder, unescapeBytes } from './form.js';
import { type MultipartPart, malformedMultipart, splitParts } from './multipart-parts.js';
import type { FormValues, Parser } from './parser.js';

function contentOf({ chunks, transferEncoding }: MultipartPart): Buffer {
  const bytes = Buffer.concat(chunks);
  if (transferEncoding !== 'base64') return bytes;
  const decoded = fromBase64(bytes.toString('latin1').replace(/\s/g, ''));
  if (!decoded) throw malformedMultipart();
  return decoded;
}

/** The client's name for a file, without its folders. Undefined for a part that is no file. */
function fileName({ disposition: { parameters } }: MultipartPart, decode: Decode): string | undefined {
  const [, charset, escaped] = /^([\w-]*)'[\w-]*'(.*)$/.exec(parameters['filename*'] ?? '') ?? [];
  const plain = parameters.filename;
  if (escaped === undefined && plain === undefined) return undefined;
  const bytes = escaped === undefined ? Buffer.from(plain ?? '', 'latin1') : unescapeBytes(escaped);
  let name: string;
  try {
    name = isUtf8(bytes) ? bytes.toString() : (charset ? decoderFor(charset) : decode)(bytes);
  } catch (error) {
    // Tools send the name in the system's code page without saying so. Only its extension is ever kept.
    if (!(error instanceof ApiError)) throw error;
    name = bytes.toString();
  }
  return name.slice(Math.max(name.lastIndexOf('/'), name.lastIndexOf('\\')) + 1);
}

function fieldText(part: MultipartPart, content: Buffer, decode: Decode): string {
  const charset = part.contentType.parameters.charset;
  // A value that was read from a file may start with that file's byte-order mark.
  return (charset ? decoderFor(charset) : decode)(content).replace(/^\ufeff/, '');
}

function gather(parts: readonly MultipartPart[], decode: Decode, bodyBytes: number, limits: Limits): FormValues {
  const builder = new FormBuilder<string | Upload>(limits);
  let uploadBytes = 0;
  for (const part of parts) {
    const rawName = part.disposition.parameters.name;
    if (rawName === undefined) throw malformedMultipart();
    const name = /[^ -~]/.test(rawName) ? decode(Buffer.from(rawName, 'latin1')) : rawName;
    const file = fileName(part, decode);
    const content = contentOf(part);
    // A browser sends a file input in which nothing was chosen as a nameless, empty file.
    if (file === '' && content.length === 0) continue;
    if (file !== undefined) uploadBytes += content.length;
    builder.add(name, file === undefined ? fieldText(part, content, decode) : new Upload(file, content));
  }
  if (uploadBytes > limits.uploadBytes) throw limitExceeded(limits, 'uploadBytes', 413);
  if (bodyBytes - uploadBytes > limits.bodyBytes) throw limitExceeded(limits, 'bodyBytes', 413);
  return builder.form;
}

/** Reads `multipart/form-data` bodies. A file becomes an `Upload`. */
export const multipartParser: Parser = {
  mediaType: 'multipart/form-data',
  form: true,
  uploads: true,
  async parse(bytes, { parameters, limits }): Promise<FormValues> {
    const parts = await splitParts(bytes, parameters.boundary, limits);
    const named = parts.find((part) => part.disposition.parameters.name === CHARSET_FIELD);
    const charset = parameters.charset ?? (named && contentOf(named).toString('latin1'));
    return gather(parts, decoderFor(charset), bytes.length, limits);
  },
};
