import { accountPolicy, accounts } from '../../schema/accounts.js';
import { authorPolicy, authors } from '../../schema/authors.js';
import { createApi } from '../../schema/base.js';
import { bookPolicy, books } from '../../schema/books.js';
import { commentPolicy, comments } from '../../schema/comments.js';
import { publisherPolicy, publishers } from '../../schema/publishers.js';
import { userPolicy, users } from '../../schema/users.js';
import { tokenAuthentication } from '../../src/index.js';

/** The bookstore's resources under other options. */
export function shopWith(options: Parameters<typeof createApi>[0]): ReturnType<typeof createApi> {
  const api = createApi({
    versions: ['v1', 'v2'],
    authenticators: [tokenAuthentication()],
    policies: [publisherPolicy, authorPolicy, bookPolicy, userPolicy, commentPolicy, accountPolicy],
    ...options,
  });
  for (const [name, viewSet] of Object.entries({ publishers, authors, books, users, comments, accounts })) {
    api.register(name, viewSet);
  }
  return api;
}
