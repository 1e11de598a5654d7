import type { Texts } from './texts.js';

export const serverMessages = {
  crossSiteSocket: [
    'A WebSocket from another site is refused, unless the server names its origin.',
    '拒绝来自其他站点的 WebSocket，除非服务器已列出该来源。',
  ],
  malformedHttp: ['This is not a well-formed HTTP request.', '这不是格式正确的 HTTP 请求。'],
  headersTooLarge: [
    'The URL and headers together exceed the limit of {value} bytes. Shorten them.',
    'URL 和请求头的总长度超过了 {value} 字节的限制，请缩短。',
  ],
  rangeNotSatisfiable: [
    'The range lies outside the file, which has {size} bytes. Ask for bytes within it, or send no Range header.',
    '请求的范围超出了文件（共 {size} 字节）。请请求文件内的字节，或不发送 Range 请求头。',
  ],
} satisfies Texts;
