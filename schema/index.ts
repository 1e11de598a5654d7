import { basicAuthentication, tokenAuthentication, tokenLogin } from 'diptych';
import { accountPolicy, accounts } from './accounts.js';
import { authorPolicy, authors } from './authors.js';
import { createApi } from './base.js';
import { bookPolicy, books } from './books.js';
import { commentPolicy, comments } from './comments.js';
import { bookstoreGraphql } from './extensions.js';
import { publisherPolicy, publishers } from './publishers.js';
import { userPolicy, users } from './users.js';

const api = createApi({
  openApi: { title: 'Bookstore' },
  versions: ['v1', 'v2'],
  authenticators: [tokenAuthentication(), basicAuthentication()],
  policies: [publisherPolicy, authorPolicy, bookPolicy, userPolicy, commentPolicy, accountPolicy],
  graphql: bookstoreGraphql,
  mcp: { writes: { publishers: true, authors: true, books: true, users: true, comments: true, accounts: true } },
});

api.register('publishers', publishers);
api.register('authors', authors);
api.register('books', books);
api.register('users', users);
api.register('comments', comments);
api.register('accounts', accounts);
api.register('auth/token', tokenLogin());

export default api;
