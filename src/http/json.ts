import { parseJson } from '../fields/json-text.js';
import type { Parser } from './parser.js';

export const jsonParser: Parser = {
  mediaType: 'application/json',
  parse: (_bytes, { text, limits }) => parseJson(text(), limits),
};
