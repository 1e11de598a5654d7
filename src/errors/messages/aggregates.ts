import type { Texts } from './texts.js';

export const aggregatesMessages = {
  unknownGroupValue: [
    '"{name}" cannot be used here. Choose from: {choices}.',
    '此处不能使用“{name}”，可选：{choices}。',
  ],
  unknownTimeZone: [
    'This time zone is not known. Send an IANA name, such as Europe/Paris or UTC.',
    '无法识别该时区，请提交 IANA 时区名称，如 Asia/Shanghai 或 UTC。',
  ],
} satisfies Texts;
