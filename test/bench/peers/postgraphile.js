// PostGraphile 5 with its recommended preset, on Node's own server. It uses lists, which cost less than connections.
import { createServer } from 'node:http';
import { postgraphile } from 'postgraphile';
import { makePgService } from 'postgraphile/adaptors/pg';
import { lambda } from 'postgraphile/grafast';
import { grafserv } from 'postgraphile/grafserv/node';
import { PostGraphileAmberPreset } from 'postgraphile/presets/amber';
import { extendSchema, pgSmartTags } from 'postgraphile/utils';

// Prisma makes unique indexes where PostGraphile looks for constraints.
const tags = pgSmartTags([
  { kind: 'attribute', match: 'Book.is_delete', tags: { behavior: '+filterBy' } },
  { kind: 'class', match: 'AuthorDetail', tags: { unique: 'author_id' } },
  { kind: 'class', match: '_AuthorToBook', tags: { name: 'link', primaryKey: 'A,B' } },
  { kind: 'constraint', match: '_AuthorToBook_A_fkey', tags: { fieldName: 'author' } },
  { kind: 'constraint', match: '_AuthorToBook_B_fkey', tags: { foreignSimpleFieldName: 'links' } },
]);

// A plan and no resolver, so that it selects one column and stays synchronous. Dates reach it as text.
const yearOf = (date) => (date === null ? null : Number.parseInt(date, 10));
const publishedYear = extendSchema(() => ({
  typeDefs: 'extend type Book { published_year: Int }',
  objects: { Book: { plans: { published_year: ($book) => lambda($book.get('published_on'), yearOf, true) } } },
}));

const instance = postgraphile({
  extends: [PostGraphileAmberPreset],
  plugins: [tags, publishedYear],
  schema: { defaultBehavior: '+list -connection' },
  pgServices: [makePgService({ connectionString: process.env.DATABASE_URL, schemas: ['public'], pubsub: false })],
});

const server = createServer();
await instance.getSchema();
await instance.createServ(grafserv).addTo(server);
server.listen(Number(process.env.PORT), process.env.HOST);
