import { isUtf8 } from 'node:buffer';
import { ApiError } from '../../errors/client.js';
import { message } from '../../errors/message.js';
import { decodeDocument, evidentCharset } from '../../http/charsets.js';
import { excerpt, unreadable } from './errors.js';

/** How the files of Excel, old and new, and of OpenDocument begin. */
const WORKBOOKS = ['504b0304', 'd0cf11e0'];

const LETTER = '[À-ÖØ-öø-ÿŒœ]';
/**
 * What is not ASCII in Western European text: up to two accented letters in a Latin word, a few that are words, and
 * punctuation. Another code page, read as Windows-1252, gives longer runs, and signs or capitals inside words.
 */
const WESTERN = new RegExp(
  [
    `(?<=[a-z])[ß-öø-ÿœ]{1,3}|(?<=[A-Z])${LETTER}{1,2}|(?<![a-z]|${LETTER})${LETTER}{1,2}(?=[A-Za-z])`,
    `(?<!\\p{L})[àéèÀ](?!\\p{L})`,
    `[‘’“”–—…€\u00a0°®™]|(?<![A-Za-z])[£¥¿¡«§©•×½±]|[»²³ºª](?![A-Za-z])(?<!\\p{Ll}{2}[²³ºª])`,
  ].join('|'),
  'gu',
);
/** Spellings that would be no words in Windows-1250, whose letters sit in the same places: Señor, São, crème, Søren. */
const ONLY_WESTERN = /ñ[aeiouáéíóú]|[çs]ão|ções|[b-df-hj-np-tv-z][èøæ][b-df-hj-np-tv-z]|[àå]|£\d|[¿¡]\p{Lu}/iu;

function readAs(charset: string, bytes: Buffer): string {
  const decoder = new TextDecoder(charset);
  // Without `stream`, some releases of Node read Windows-1252 as Latin-1.
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}

/** Excel saves in the system's code page and does not say which. Only text that can be no other is taken as Western. */
function decodeWestern(bytes: Buffer): string {
  const text = readAs('windows-1252', bytes);
  let doubtful = text.replace(WESTERN, (known) => ' '.repeat(known.length)).search(/[^\0-\x7f]/);
  if (doubtful < 0 && !ONLY_WESTERN.test(text)) {
    const central = readAs('windows-1250', bytes);
    if (central !== text) for (doubtful = 0; text[doubtful] === central[doubtful]; ) doubtful += 1;
  }
  if (doubtful < 0) return text;
  const before = text.slice(0, doubtful);
  const start = Math.max(before.lastIndexOf('\n') + 1, doubtful - 20);
  const [sample = ''] = text.slice(start, doubtful + 20).split(/[\r\n]/);
  throw unreadable('sheetCharset', { line: before.split('\n').length, sample: excerpt(sample) });
}

/** The text of a file. `charset` is the one that the client named, if any. */
export function decodeSheet(bytes: Buffer, charset: string | undefined): string {
  if (WORKBOOKS.includes(bytes.toString('hex', 0, 4)))
    throw new ApiError(415, 'unsupported_media_type', message('sheetWorkbook'));
  const isKnown = charset !== undefined || evidentCharset(bytes) !== undefined || isUtf8(bytes);
  return isKnown ? decodeDocument(bytes, charset) : decodeWestern(bytes);
}
