export { parseJson } from '../fields/json-text.js';
export { keepFromSharedCaches } from './caching.js';
export { clientErrorOf } from './client-error.js';
export { formParser, parseQuery } from './form.js';
export { jsonParser } from './json.js';
export { multipartParser } from './multipart.js';
export type { FormValues, ParsedBody, Parser, ParserContext } from './parser.js';
export { readBody } from './read-body.js';
export { negotiateLanguage, requestInfo } from './request.js';
