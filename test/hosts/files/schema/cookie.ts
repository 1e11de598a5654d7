import type { Authenticator } from 'diptych';
import type { UserModel } from '../prisma/generated/models.js';

export const cookieAuthentication: Authenticator<UserModel['row']> = {
  async authenticate({ headers }, { find }) {
    const user = headers.cookie === 'user=admin' ? await find('User', { username: 'admin' }) : null;
    return user && { user: user as UserModel['row'] };
  },
};
