import type { Texts } from './texts.js';

export const restMessages = {
  unknownUrl: ['No route matches this URL. Check its path.', '没有与该网址匹配的路由，请检查路径。'],
  unknownFormat: ['This format is not available. Choose from: {formats}.', '不提供该格式，可选：{formats}。'],
  unknownApiVersion: ['This version of the API does not exist.', '该 API 版本不存在。'],
  notAcceptable: [
    'The Accept header matches no available media type. Accept one of: {types}.',
    'Accept 请求头与可提供的类型都不匹配，请接受以下之一：{types}。',
  ],
  methodNotOffered: [
    'This URL does not take {method} requests. Use a method from the Allow header.',
    '该网址不接受 {method} 请求，请使用 Allow 响应头列出的方法。',
  ],
  missingEnvelope: [
    'Send the data under this name, as in {"{name}": …}.',
    '请把数据放在该名称下，例如 {"{name}": …}。',
  ],
  noSuchPage: [
    'The list has no such page. Send a page number from 1 to its last.',
    '列表没有这一页，请提交 1 到最后一页之间的页码。',
  ],
} satisfies Texts;
