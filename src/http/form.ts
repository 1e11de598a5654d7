import { type Limits, limitExceeded } from '../errors/limits.js';
import { type Decode, decoderFor, decodeUtf8, evidentCharset } from './charsets.js';
import type { Parser } from './parser.js';

/** The field in which a browser names the charset of the rest of the form. */
export const CHARSET_FIELD = '_charset_';

/** Gathers the values of a form by name, within the limits. */
export class FormBuilder<Value> {
  readonly form: Record<string, Value[]> = Object.create(null);
  private names = 0;

  constructor(private readonly limits: Limits) {}

  add(name: string, value: Value): void {
    const values = this.form[name];
    if (values) {
      if (values.push(value) > this.limits.listItems) throw limitExceeded(this.limits, 'listItems');
      return;
    }
    // A name such as `lines[0].track` nests as JSON does.
    if (name.split(/[.[]/, this.limits.jsonDepth + 1).length > this.limits.jsonDepth)
      throw limitExceeded(this.limits, 'jsonDepth');
    this.names += 1;
    if (this.names > this.limits.fields) throw limitExceeded(this.limits, 'fields');
    this.form[name] = [value];
  }
}

/** The bytes that a text of one character a byte stands for. A "%" that starts no escape stays, as in a browser. */
export function unescapeBytes(text: string): Buffer {
  const unescaped = text.replace(/%[\da-f]{2}/gi, (code) => String.fromCharCode(Number.parseInt(code.slice(1), 16)));
  return Buffer.from(unescaped, 'latin1');
}

function parsePairs(text: string, decode: Decode, limits: Limits): Record<string, string[]> {
  const builder = new FormBuilder<string>(limits);
  const read = (part: string): string =>
    /[^\w.,-]/.test(part) ? decode(unescapeBytes(part.replaceAll('+', ' '))) : part;
  for (const [pair] of text.matchAll(/[^&]+/g)) {
    const equals = pair.indexOf('=');
    if (equals === -1) builder.add(read(pair), '');
    else builder.add(read(pair.slice(0, equals)), read(pair.slice(equals + 1)));
  }
  return builder.form;
}

/** Every value of each name in a query string. Throws a 400 for escapes that are not UTF-8. */
export function parseQuery(querystring: string, limits: Limits): Record<string, string[]> {
  if (querystring === '') return Object.create(null);
  // Node gives a URL one character a byte. A wider one can only come from code.
  const bytes = /[\u0100-\uffff]/.test(querystring) ? Buffer.from(querystring).toString('latin1') : querystring;
  return parsePairs(bytes, decodeUtf8, limits);
}

const NAMED_CHARSET = new RegExp(`(?:^|&)${CHARSET_FIELD}=([\\w-]+)`);

/** Reads `application/x-www-form-urlencoded` bodies. */
export const formParser: Parser = {
  mediaType: 'application/x-www-form-urlencoded',
  form: true,
  parse(bytes, { parameters, limits, text }): Record<string, string[]> {
    // A form that was saved as a file with a byte-order mark, or in UTF-16, still has its escapes in UTF-8.
    if (evidentCharset(bytes)) return parsePairs(Buffer.from(text()).toString('latin1'), decodeUtf8, limits);
    const raw = bytes.toString('latin1');
    return parsePairs(raw, decoderFor(parameters.charset ?? NAMED_CHARSET.exec(raw)?.[1]), limits);
  },
};
