import type { Texts } from './texts.js';

export const bodiesMessages = {
  malformedJson: ['The JSON cannot be read.', '无法解析 JSON。'],
  malformedJsonAt: ['The JSON cannot be read past character {position}.', 'JSON 在第 {position} 个字符之后无法解析。'],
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
  incompleteBody: ['The request ended before its body did.', '请求体尚未发送完毕，请求就已结束。'],
} satisfies Texts;
