import type { Texts } from './texts.js';

export const bodiesMessages = {
  malformedJson: ['The JSON cannot be read. Check its syntax.', '无法解析 JSON，请检查其语法。'],
  malformedJsonAt: [
    'The JSON cannot be read at line {line}, column {column}. Check the quotes, commas and brackets there.',
    'JSON 在第 {line} 行第 {column} 列无法解析。请检查该处的引号、逗号和括号。',
  ],
  jsonEndsEarly: [
    'The JSON ends at line {line}, column {column}, before it is complete. Close its strings and brackets, and send all of it.',
    'JSON 在第 {line} 行第 {column} 列提前结束。请闭合字符串和括号，并发送完整内容。',
  ],
  jsonCodeFence: [
    'The JSON has a Markdown code fence at line {line}, column {column}. Send it without the backticks.',
    'JSON 在第 {line} 行第 {column} 列含有 Markdown 代码围栏，请去掉反引号。',
  ],
  jsonComment: [
    'The JSON has a comment at line {line}, column {column}. Remove it: JSON has no comments.',
    'JSON 在第 {line} 行第 {column} 列含有注释。JSON 不支持注释，请删除。',
  ],
  jsonQuotes: [
    'The JSON has a single or curly quote at line {line}, column {column}. Put names and strings in straight double quotes.',
    'JSON 在第 {line} 行第 {column} 列使用了单引号或弯引号，请使用英文双引号。',
  ],
  jsonForeignValue: [
    'The value at line {line}, column {column} is not JSON. Send a finite number, or true, false or null in lower case.',
    '第 {line} 行第 {column} 列的值不是 JSON。请发送有限的数字，或小写的 true、false、null。',
  ],
  jsonTrailingComma: [
    'The JSON has a comma before the closing bracket at line {line}, column {column}. Remove the comma.',
    'JSON 在第 {line} 行第 {column} 列的右括号之前多了逗号，请删除。',
  ],
  jsonUnescaped: [
    'A string in the JSON has a line break, a control character or a lone backslash at line {line}, column {column}. Escape it.',
    'JSON 字符串在第 {line} 行第 {column} 列含有换行、控制字符或单独的反斜杠，请转义。',
  ],
  jsonSeveralValues: [
    'A second JSON value starts at line {line}, column {column}. Send one value, or put them all in a list.',
    '第 {line} 行第 {column} 列出现了第二个 JSON 值。请只发送一个值，或把它们放进列表。',
  ],
  malformedMultipart: [
    'The multipart body is broken, or its boundary is not the one in Content-Type.',
    'multipart 请求体已损坏，或其分隔符与 Content-Type 中的不一致。',
  ],
  undecodableBytes: [
    'The request holds bytes that are not valid {charset}. Send UTF-8, or name the charset of a body in Content-Type.',
    '请求中含有不是有效 {charset} 的字节。请使用 UTF-8，或在 Content-Type 中声明请求体的字符集。',
  ],
  unsupportedCharset: [
    'The charset "{charset}" is not supported. Send UTF-8.',
    '不支持字符集“{charset}”，请使用 UTF-8。',
  ],
  unsupportedBodyType: [
    'A body of the type "{type}" is not accepted here. Send one of: {accepted}.',
    '此处不接受类型为“{type}”的请求体，请使用：{accepted}。',
  ],
  unsupportedBodyEncoding: [
    'A body in the encoding "{encoding}" is not accepted. Send it unencoded.',
    '不接受以“{encoding}”编码的请求体，请直接发送原始内容。',
  ],
  roundedNumber: [
    'A number is too large for this server to read exactly. Send it as a string.',
    '数字过大，服务器无法精确读取。请以字符串形式发送。',
  ],
  incompleteBody: [
    'The request ended before its whole body arrived. Send it again.',
    '请求体尚未发送完毕，请求就已结束。请重新发送。',
  ],
} satisfies Texts;
