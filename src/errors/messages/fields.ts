import type { Texts } from './texts.js';

// A rule's code is its name, and the code of a type mismatch starts with `invalid`: declarations rely on both.
export const fieldsMessages = {
  blank: ['This cannot be left blank.', '此项不能留空。'],
  minLength: ['Too short: the minimum length is {minLength}.', '太短：长度至少为 {minLength}。'],
  maxLength: ['Too long: the maximum length is {maxLength}.', '太长：长度至多为 {maxLength}。'],
  pattern: ['This value does not have the format that the field requires.', '该值不符合此字段要求的格式。'],
  min: ['Too small: the minimum is {min}.', '不能小于 {min}。'],
  max: ['Too large: the maximum is {max}.', '不能大于 {max}。'],
  digits: ['Too many digits: at most {whole} fit before the decimal point.', '位数过多：小数点前最多 {whole} 位。'],
  places: ['Too many digits: at most {places} fit after the decimal point.', '位数过多：小数点后最多 {places} 位。'],
  totalDigits: ['Too many digits: at most {digits} fit in all.', '位数过多：总共最多 {digits} 位。'],
  significantDigits: [
    'The database stores only {significantDigits} significant digits. Round the number.',
    '数据库只能保存 {significantDigits} 位有效数字，请先舍入。',
  ],
  choice: ['Choose one of: {choices}.', '请从以下选项中选择：{choices}。'],
  maxBytes: ['Too large: at most {maxBytes} bytes are accepted.', '太大：最多 {maxBytes} 字节。'],
  extensions: ['The file’s name must end in one of: {extensions}.', '文件扩展名必须是以下之一：{extensions}。'],
  emptyFile: ['The file is empty. Send one with content.', '文件为空，请上传有内容的文件。'],
  nulCharacter: ['Text cannot hold the NUL character. Remove it.', '文本不能包含 NUL 字符，请删除。'],
  loneSurrogate: [
    'The text holds half of a Unicode surrogate pair. Send the whole character.',
    '文本包含不成对的 Unicode 代理项，请提交完整的字符。',
  ],
  floatRange: [
    'This number is too large, or too near zero, to be stored as a float.',
    '该数字过大或过于接近零，无法保存为浮点数。',
  ],
  yearRange: ['The year must lie between 1 and 9999.', '年份必须在 1 到 9999 之间。'],
  inexactNumber: [
    'The number {value} would lose digits as a JSON number. Send it as a string.',
    '数字 {value} 作为 JSON 数字会丢失精度，请以字符串形式提交。',
  ],
  reservedKey: ['The key "__proto__" is not accepted. Rename it.', '不接受键“__proto__”，请改名。'],
  invalidText: ['Send text.', '请提交文本。'],
  invalidEmail: ['Send an email address, such as ann@example.com.', '请提交电子邮件地址，例如 ann@example.com。'],
  invalidUrl: ['Send a web address, such as https://example.com/.', '请提交网址，例如 https://example.com/。'],
  invalidUuid: ['Send a UUID: 32 hexadecimal digits.', '请提交 UUID（32 位十六进制数字）。'],
  invalidSlug: ['Use only the letters a to z, digits, "-" and "_".', '只能使用英文字母、数字、“-”和“_”。'],
  invalidInteger: ['Send a whole number.', '请提交整数。'],
  invalidNumber: ['Send a number, such as 12.5.', '请提交数字，例如 12.5。'],
  invalidBoolean: ['Send true or false.', '请提交 true 或 false。'],
  invalidDate: ['Send a valid date as YYYY-MM-DD.', '请按 YYYY-MM-DD 格式提交有效日期。'],
  invalidDateTime: [
    'Send a date and time in ISO 8601, such as 2024-02-29T13:45:00Z.',
    '请按 ISO 8601 格式提交日期和时间，例如 2024-02-29T13:45:00Z。',
  ],
  invalidTime: ['Send a time of day as hh:mm or hh:mm:ss.', '请按 hh:mm 或 hh:mm:ss 格式提交时间。'],
  invalidJson: ['Send a JSON value.', '请提交 JSON 值。'],
  invalidBytes: ['Send the bytes in Base64.', '请以 Base64 编码提交字节。'],
  invalidFile: ['Send a file, as a part of a multipart body.', '请通过 multipart 请求体上传文件。'],
  invalidImage: ['This file is not an image, or it is damaged.', '该文件不是图片，或已损坏。'],
  linkNeedsColumns: [
    'An id alone cannot add a link here, because each {model} also needs: {columns}. Create the {model} itself.',
    '此处无法仅凭 id 添加关联，因为每个 {model} 还需要：{columns}。请直接创建 {model}。',
  ],
} satisfies Texts;
