import { isUtf8 } from 'node:buffer';
import { NotAuthenticated } from '../errors/client.js';
import { message } from '../errors/message.js';
import { checkOptions } from '../errors/options.js';
import { fromBase64 } from '../fields/bytes.js';
import { credentialsOf, identity } from './authenticate.js';
import type { Authenticator } from './contracts.js';
import { PasswordCheck, type PasswordOptions, passwordOptionKeys } from './password-check.js';

function decode(credentials: string): { username: string; password: string } {
  const bytes = fromBase64(credentials);
  // Python's requests, among others, sends Latin-1.
  const text = bytes?.toString(isUtf8(bytes) ? 'utf8' : 'latin1') ?? '';
  const colon = text.indexOf(':');
  if (colon === -1) throw new NotAuthenticated(message('badAuthorization'));
  return { username: text.slice(0, colon), password: text.slice(colon + 1) };
}

/** HTTP Basic, against the user model. Wrong passwords are throttled together with those of the login. */
export function basicAuthentication(options: PasswordOptions = {}): Authenticator<never> {
  checkOptions('basicAuthentication()', options, passwordOptionKeys);
  const check = new PasswordCheck(options);
  return {
    challenge: 'Basic realm="api", charset="UTF-8"',
    securitySchemes: { basic: { type: 'http', scheme: 'basic' } },
    checkModels: (_models, userModel) => void check.userModel(userModel),
    async authenticate(request, context) {
      const credentials = credentialsOf(request, ['basic']);
      if (credentials === null) return null;
      const user = await check.userOf({ ...decode(credentials), ip: request.ip }, context);
      if (!user) throw new NotAuthenticated(message('badCredentials'));
      return identity(user);
    },
  };
}
