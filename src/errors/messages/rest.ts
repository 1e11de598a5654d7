import type { Texts } from './texts.js';

export const restMessages = {
  unknownUrl: ['Nothing is served at this URL.', '该网址没有对应的内容。'],
  unknownFormat: ['This format is not on offer. Choose from: {formats}.', '不提供该格式，可选：{formats}。'],
  unknownApiVersion: ['This version of the API does not exist.', '该 API 版本不存在。'],
  notAcceptable: [
    'The Accept header admits none of the types on offer: {types}.',
    'Accept 请求头不接受任何可提供的类型：{types}。',
  ],
  methodNotOffered: ['This URL does not take {method} requests.', '该网址不接受 {method} 请求。'],
  noSuchPage: ['The list has no such page.', '列表没有这一页。'],
} satisfies Texts;
