import { apiView, modelViewSet, reply } from 'diptych';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { freshDatabase } from '../support/databases.js';
import { type OpenApi, openApi } from '../support/open-api.js';
import { serializer, workshop } from '../support/workshop.js';

let app: OpenApi;

beforeAll(async () => {
  const byCookie = { authenticate: ({ headers }) => (headers.cookie ? { user: { id: 1 } } : null) };
  const skills = modelViewSet(serializer('Skill', { fields: ['id'] }));
  const stating = ({ query }) => reply({}, { headers: { 'Cache-Control': query.directives[0] } });
  const api = workshop({ skills }, { authenticators: [byCookie] })
    .route('/stating/', apiView({ get: stating }))
    .route('/raw/', apiView({ get: ({ ctx }) => void Object.assign(ctx, { body: 'raw' }) }));
  app = await openApi(api, (await freshDatabase('sqlite', 'workshop')).url);
});
afterAll(() => app.close());

it.each([
  ['/api/skills/', 'private'],
  ['/api/skills.csv', 'private'],
  ['/api/skills/1/', 'private'],
  ['/api/raw/', 'private'],
  ['/api/stating/?directives=max-age=60', 'private, max-age=60'],
  ['/api/stating/?directives=public,max-age=60', 'public,max-age=60'],
  ['/api/stating/?directives=s-maxage=60', 's-maxage=60'],
  ['/graphql?query={skills{totalCount}}', 'no-store'],
  ['/media/absent.png', 'no-store'],
])('%s is marked "%s", with or without a login', async (path, expected) => {
  for (const headers of [{}, { cookie: 'session=1' }]) {
    expect((await app.rest('GET', path, { headers })).headers.get('cache-control')).toBe(expected);
  }
});

it('marks a 304 as it marked the 200', async () => {
  const tag = (await app.rest('GET', '/api/skills/')).headers.get('etag');
  const { status, headers } = await app.rest('GET', '/api/skills/', { headers: { 'if-none-match': tag } });
  expect([status, headers.get('cache-control')]).toEqual([304, 'private']);
});
