import type { Texts } from './texts.js';

export const serverMessages = {
  malformedHttp: ['This is not a well-formed HTTP request.', '这不是格式正确的 HTTP 请求。'],
  headersTooLarge: [
    'The URL and headers together pass the limit of {value} bytes.',
    'URL 和请求头的总长度超过了 {value} 字节的限制。',
  ],
} satisfies Texts;
