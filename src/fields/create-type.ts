import { bigIntegerType } from './big-integer.js';
import { booleanType } from './boolean.js';
import { bytesType } from './bytes.js';
import { choiceType } from './choice.js';
import { dateType } from './date.js';
import { dateTimeType } from './date-time.js';
import { decimalType } from './decimal.js';
import { emailType } from './email.js';
import type { FieldType, TypeKind, TypeRules } from './field-type.js';
import { fileType } from './file.js';
import { floatType } from './float.js';
import { imageType } from './image.js';
import { integerType } from './integer.js';
import { jsonType } from './json.js';
import { listType } from './list.js';
import { checkRules } from './rules.js';
import { slugType } from './slug.js';
import { textType } from './text.js';
import { timeType } from './time.js';
import { urlType } from './url.js';
import { uuidType } from './uuid.js';

const FACTORIES: Readonly<Record<TypeKind, (rules: TypeRules) => FieldType>> = {
  text: textType,
  email: emailType,
  url: urlType,
  uuid: uuidType,
  slug: slugType,
  integer: integerType,
  bigInteger: bigIntegerType,
  float: floatType,
  decimal: decimalType,
  boolean: booleanType,
  date: dateType,
  dateTime: dateTimeType,
  time: timeType,
  choice: choiceType,
  list: listType,
  json: jsonType,
  bytes: bytesType,
  file: fileType,
  image: imageType,
};

/** Throws a `StartupError` for a rule that the kind does not take, or a wrong one. */
export function createType(kind: TypeKind, rules: TypeRules = {}): FieldType {
  checkRules(kind, rules);
  return Object.freeze(FACTORIES[kind](Object.freeze({ ...rules })));
}
