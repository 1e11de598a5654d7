import type { Table, TableColumn } from './catalogue.js';
import { words } from './names.js';

const secretText =
  /pass(word|wd|phrase|code)|secret|credential|(^|_)(pass|pwd?|pwhash|salt|hash|digest|tokens?|jwt|t?otp|apikey)(_|$)/;
const secretKey = /(api|access|private|auth|signing|encryption|license|session|activation|reset)_?key/;
const secretCode = /session_data|(recovery|backup|verification|reset|security)_(codes?|answer|stamp)|[a-z]token$/;
const secretNumber = /(^|_)(ssn|cvv|cvc|pin|password|passwd|passcode)$|card_?(number|num|no)$|social_security/;
const secretTable = /(^|_)(tokens?|sessions?|secrets?|credentials?|api_?keys?)(_|$)/;

/** Judges by name and type: `password_hash` is a secret, `password_changed_at` and `token_count` are not. */
export function looksSecret(table: Table, { name, type }: TableColumn): boolean {
  const column = words(name).join('_');
  if (type?.scalar === 'Boolean' || type?.scalar === 'DateTime' || type?.enum || type?.choices) return false;
  if (secretNumber.test(column)) return true;
  if (type?.scalar !== 'String' && type?.scalar !== 'Bytes' && type?.scalar !== 'Json') return false;
  if (/^(key|value|sid|session_id)$/.test(column) && secretTable.test(words(table.name).join('_'))) return true;
  return [secretText, secretKey, secretCode].some((pattern) => pattern.test(column.replace(/secretar/g, '')));
}
