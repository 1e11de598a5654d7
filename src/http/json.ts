import { parseJson } from '../fields/json-text.js';
import type { Parser } from './parser.js';

/** Reads `application/json` bodies. */
export const jsonParser: Parser = {
  mediaType: 'application/json',
  parse: (_bytes, { text, limits }) => parseJson(text(), limits),
};
