import { isAuthenticatedOrReadOnly } from 'diptych';
import { articlePolicy, articles, commentPolicy, comments, tags } from './articles.js';
import { createApi } from './base.js';
import { exceptionHandler } from './errors.js';
import { jwt, profiles, user, userPolicy, users } from './users.js';

export default createApi({
  openApi: { title: 'Conduit' },
  authenticators: [jwt],
  permissions: [isAuthenticatedOrReadOnly],
  policies: [userPolicy, articlePolicy, commentPolicy],
  trailingSlash: false,
  partialPut: true,
  envelope: true,
  errors: { envelope: 'errors', validationStatus: 422 },
  exceptionHandler,
})
  .register('profiles', profiles)
  .register('users', users)
  .register('user', user)
  .register('articles', articles)
  .register('comments', comments)
  .register('tags', tags);
