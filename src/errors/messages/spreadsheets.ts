import type { Texts } from './texts.js';

export const spreadsheetsMessages = {
  exportFailed: [
    'This export is incomplete: it failed here with the status {status} (request {id}). Export it again.',
    '此导出不完整：在此处失败，状态码为 {status}（请求 {id}）。请重新导出。',
  ],
} satisfies Texts;
