import type { Texts } from './texts.js';

export const accessMessages = {
  badAuthorization: [
    'The Authorization header cannot be read. Send a scheme, one space, and the credentials.',
    '无法解析 Authorization 请求头。请依次写明认证方案、一个空格和凭据。',
  ],
  badToken: ['This token is not known, or was revoked. Log in again.', '令牌无效或已被撤销，请重新登录。'],
  expiredToken: ['This token has expired. Log in again.', '令牌已过期，请重新登录。'],
  badCredentials: ['The username or the password is wrong.', '用户名或密码不正确。'],
  inactiveUser: [
    'This account was deleted or deactivated. Log in with another.',
    '该账户已被删除或停用，请使用其他账户登录。',
  ],
  noTokenToRevoke: [
    'Send the token to revoke in the Authorization header.',
    '请在 Authorization 请求头中提交要撤销的令牌。',
  ],
  throttled: ['Too many requests. Try again in {seconds} s.', '请求过于频繁，请在 {seconds} 秒后重试。'],
} satisfies Texts;
