import { formatSchema } from '../../models/generator/datamodel.js';
import { layout } from '../layout.js';
import { adminSeed, loginModels } from '../optional-models.js';
import type { Scaffold } from './existing.js';
import { renderBase } from './render-declarations.js';

const models = `// The models are written for PostgreSQL. The schemas for SQLite and MySQL are derived from this one.

datasource db {
  provider = "postgresql"
}

model Note {
  id      Int      @id @default(autoincrement())
  title   String   @db.VarChar(100)
  body    String   @default("")
  created DateTime @default(now())
}

${loginModels('User', 'Token')}`;

const notes = `import { modelViewSet } from 'diptych';
import { policy, serializer } from './base.js';

// A policy says which rows a caller may see and change. Each served model needs one.
export const notePolicy = policy('Note', { scope: true });

export const noteSerializer = serializer('Note', { fields: ['id', 'title', 'body', 'created'] });

export const notes = modelViewSet(noteSerializer, { search: ['title', 'body'], ordering: ['id', 'title'] });
`;

const index = `import { isAuthenticatedOrReadOnly, tokenAuthentication, tokenLogin } from 'diptych';
import { createApi } from './base.js';
import { notePolicy, notes } from './notes.js';

const policies = [notePolicy];

const api = createApi({
  authenticators: [tokenAuthentication()],
  permissions: [isAuthenticatedOrReadOnly],
  policies,
  requirePolicies: true,
  strictParameters: true,
  graphql: { typeNames: 'declared' },
});

api.register('auth/token', tokenLogin());
api.register('notes', notes);

export default api;
`;

/** A new application: one model and a login. */
export function scaffoldStarter(): Scaffold {
  return {
    files: {
      [layout.schemaPath]: formatSchema(models),
      [layout.seed]: adminSeed('User'),
      'schema/base.ts': renderBase("{ user: 'User' }"),
      'schema/notes.ts': notes,
      'schema/index.ts': index,
    },
    report: `Anyone may read /api/notes/, and a login may write. The first start prints the password of "admin".
The data goes to SQLite under data/, unless DATABASE_URL names PostgreSQL or MySQL.`,
  };
}
