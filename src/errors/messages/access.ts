import type { Texts } from './texts.js';

export const accessMessages = {
  badAuthorization: ['The Authorization header cannot be read.', '无法解析 Authorization 请求头。'],
  badToken: ['This token is not known, or was revoked.', '令牌无效或已被撤销。'],
  expiredToken: ['This token has expired. Log in again.', '令牌已过期，请重新登录。'],
  badCredentials: ['The username or the password is wrong.', '用户名或密码不正确。'],
  inactiveUser: ['This user is gone or switched off.', '该用户不存在或已被停用。'],
  noTokenToRevoke: [
    'Send the token to revoke in the Authorization header.',
    '请在 Authorization 请求头中提交要撤销的令牌。',
  ],
  throttled: ['Too many requests. Try again in {seconds} s.', '请求过于频繁，请在 {seconds} 秒后重试。'],
} satisfies Texts;
