import { words } from './words.js';

/** A pattern for whole words of a snake_case name. */
const wordsLike = (pattern: string): RegExp => new RegExp(`(^|_)(${pattern.replace(/\s/g, '')})(_|$)`);

const secondFactor = '[th]?otp|mfa|tfa|2_?fa|(two|second|multi)_?factor|authenticator|one_?time';
const oneTimeCode = `(${secondFactor}|o?auth|authori[sz]ation|access|activation|backup|confirm(ation)?|invit(e|ation)|login|
  magic|pairing|pin|recovery|reset|scratch|security|sign_?in|sms|unlock|verif(y|ication))_?codes?`;

/** Secrets in a column of text, bytes or JSON. */
const secretTexts = [
  /pass(word|wd|phrase|code)|secret(?!ar)|credential|[a-z]token$|session_data/,
  // Digests, and values that were worth encrypting.
  wordsLike(`pass|pwd?|salt|(pwd?|pass|nt|lm|key|token|pin)?hash|hashed|digest|ha1b?|ha2|[bs]crypt|argon2|pbkdf2|
    (en)?crypted|ciphertext|(code|srp|scram)_verifier`),
  wordsLike('tokens?|jwt|[th]?otp|psk|mnemonic|(seed|recovery)_(phrase|words)|key_?(material|pair|store)'),
  /(api|access|private|auth|signing|encryption|license|session|activation|reset)_?key/,
  wordsLike(`(hmac|mac|aes\\d*|rsa|ecdsa|ed25519|cipher|crypto?|decryption|enc|priv|sign|signature|symmetric|master|
    (pre_?)?shared|wrapp(ed|ing)|ssl|tls|stream|webhook|consumer|licence|recovery|confirmation|verification|unlock)_?keys?`),
  wordsLike(`(${secondFactor})_?(seed|key|uri|url)s?`),
  wordsLike('(recovery|backup|verification|reset|security)_(answer|stamp)'),
];

/** Secrets that may also be stored as numbers. */
const secretNumbers = [
  /(^|_)(ssn|cvv|cvc|pin|password|passwd|passcode|[th]?otp)$|card_?(number|num|no)$|social_security/,
  new RegExp(`(^|_)(${oneTimeCode.replace(/\s/g, '')}|(${secondFactor})_?seed)$`),
];

/** The ending of a column that only describes a secret, such as `token_type`. */
const description = /_(type|kind|name|label|algo|algorithm|method|format|frequency|status|policy|scopes?|at)$/;

/** Columns whose table says what they hold, such as `api_keys.value` and `authorization_codes.code`. */
const secretsByTable: readonly { readonly column: RegExp; readonly table: RegExp }[] = [
  { column: /^(key|value|sid|session_id)$/, table: wordsLike('tokens?|sessions?|secrets?|credentials?') },
  {
    column: /^(key|value|data|material|pem|jwk)$/,
    table: wordsLike('(api|access|private|signing|encryption|crypto|hmac)_?keys?|jwks?'),
  },
  {
    column: /^(code|key|seed|value|(device|user)_code)$/,
    table: wordsLike(`(${secondFactor})(s|device)?|${oneTimeCode}|oauth2?|verifications?|password_resets?`),
  },
];

/** Judges by name and type: `password_hash` is a secret, `password_changed_at` and `token_count` are not. */
export function hasSecretName(table: string, name: string, type: string): boolean {
  if (type === 'Boolean' || type === 'DateTime' || type === 'Enum') return false;
  const column = words(name).join('_');
  if (description.test(column)) return false;
  if (secretNumbers.some((pattern) => pattern.test(column))) return true;
  const tableName = words(table).join('_');
  const byTable = secretsByTable.some((rule) => rule.column.test(column) && rule.table.test(tableName));
  if (type !== 'String' && type !== 'Bytes' && type !== 'Json') return byTable && column === 'code';
  return byTable || secretTexts.some((pattern) => pattern.test(column));
}
