import {
  action,
  apiView,
  type ExceptionHandler,
  field,
  functionView,
  isAuthenticated,
  jsonParser,
  modelViewSet,
  NotAuthenticated,
  NotFound,
  plainSerializer,
  reply,
  viewSet,
} from 'diptych';
import { describe, expect, it } from 'vitest';
import { notebookApi, noteSerializer, serve } from './notebook.js';

class OutOfCredit extends Error {}

function thrower(error: Error, exceptionHandler?: ExceptionHandler): ReturnType<typeof functionView> {
  return functionView(['GET'], () => Promise.reject(error), { exceptionHandler });
}

describe('function views and API views', () => {
  const api = notebookApi();
  api.register('notes', modelViewSet(noteSerializer));
  api.route(
    '/hello/:name/',
    functionView(['GET'], ({ params, query }) => ({ ...params, ...query, big: 2n ** 64n })),
  );
  api.route(
    '/inbox/',
    apiView({
      description: 'Letters.',
      get: (_request, context) => context.call('notes', 'list', { fields: 'text' }),
      post: async (request) =>
        reply(await request.data(), { status: 202, headers: { Location: request.reverse('inbox') } }),
      put: ({ ctx }) => ctx.throw(418, 'No coffee.'),
      patch: ({ ctx }) => ctx.redirect('/elsewhere'),
      delete: () => undefined,
    }),
  );
  api.route('/strict/', apiView({ post: (request) => request.data(), parsers: [jsonParser], metadata: () => 'Ask.' }));
  api.route(
    '/private/',
    functionView(['POST'], () => 'in', { permissions: [isAuthenticated] }),
  );
  const authenticators = [{ authenticate: () => null, challenge: 'Key' }];
  api.route(
    '/members/',
    functionView(['GET'], () => Promise.reject(new NotAuthenticated()), { authenticators }),
  );
  const app = serve(api);

  it('send what the handler returns, in any format', async () => {
    const expected = { name: 'a/b', tag: ['x', 'y'], big: '18446744073709551616' };
    expect((await app.ask('/api/hello/a%2Fb/?tag=x&tag=y')).json).toEqual(expected);
    expect((await app.ask('/api/hello/a%2Fb.envelope?tag=x&tag=y')).json.results).toEqual(expected);
    expect((await app.ask('/api/hello/ann.csv')).text).toBe('name,big\r\nann,18446744073709551616\r\n');
    expect((await app.ask('/api/hello/%E4/')).status).toBe(404);
  });

  it('can call an action', async () => {
    await app.ask('POST /api/notes/', { json: { text: 'first' } });
    expect((await app.ask('/api/inbox/')).text).toContain('[{"text":"first"}]');
  });

  it('read a form, and choose their status and headers', async () => {
    const { status, json, headers } = await app.ask('POST /api/inbox/', { body: new URLSearchParams('a=1&b=2&b=3') });
    expect([status, json, headers.get('location')]).toEqual([202, { a: '1', b: ['2', '3'] }, `${app.url}/api/inbox/`]);
  });

  it('keep the digits of a number that a float would change', async () => {
    const asked = { body: '{"n":9007199254740993}', headers: { 'content-type': 'application/json' } };
    expect((await app.ask('POST /api/inbox/', asked)).json).toEqual({ n: '9007199254740993' });
  });

  it("return 204 to nothing, and may use Koa's own ways", async () => {
    expect(await app.ask('DELETE /api/inbox/')).toMatchObject({ status: 204, text: '' });
    expect(await app.ask('PUT /api/inbox/')).toMatchObject({ status: 418, json: { detail: 'No coffee.' } });
    expect((await app.ask('PATCH /api/inbox/')).headers.get('location')).toBe('/elsewhere');
  });

  it('have their own parsers and metadata', async () => {
    expect((await app.ask('POST /api/strict/', { body: new URLSearchParams('a=1') })).status).toBe(415);
    expect((await app.ask('OPTIONS /api/strict/')).json).toBe('Ask.');
    expect((await app.ask('OPTIONS /api/inbox/')).json).toMatchObject({ name: 'Inbox', description: 'Letters.' });
  });

  it('say how to log in when the handler asks for a login', async () => {
    const { status, headers } = await app.ask('/api/members/');
    expect([status, headers.get('www-authenticate')]).toEqual([401, 'Key']);
  });

  it('check the format, then the permission, then the method', async () => {
    expect((await app.ask('/api/private/', { headers: { accept: 'image/png' } })).status).toBe(406);
    expect((await app.ask('/api/private/')).status).toBe(403);
    expect((await app.ask('/api/strict/')).status).toBe(405);
  });
});

describe('a plain viewset', () => {
  const api = notebookApi();
  const input = plainSerializer('Sum', { fields: { left: field.integer(), right: field.integer() } });
  api.register(
    'sums',
    viewSet({
      actions: {
        list: action({ input, run: ({ input: { left, right } }) => [left + right] }),
        retrieve: action({ detail: true, run: ({ id }) => ({ id }) }),
      },
    }),
  );
  const app = serve(api);

  it('validates the query string of a GET', async () => {
    expect((await app.ask('/api/sums/?left=1&right=2')).json).toEqual([3]);
    expect(Object.keys((await app.ask('/api/sums/?left=x')).json)).toEqual(['left', 'right']);
  });

  it('has the built-in paths, and a place in the root', async () => {
    expect((await app.ask('/api/sums/a.b/')).json).toEqual({ id: 'a.b' });
    expect((await app.ask('/api/')).json).toEqual({ sums: `${app.url}/api/sums/` });
  });
});

describe('the exception handler', () => {
  const api = notebookApi({
    exceptionHandler(error, standard) {
      if (error instanceof OutOfCredit) return { status: 402, data: 'Top up.' };
      return { ...standard(), data: { errors: standard().data ?? null } };
    },
  });
  api.register('notes', modelViewSet(noteSerializer));
  api.register('usual', modelViewSet(noteSerializer, { singular: 'plain', exceptionHandler: () => undefined }));
  api.route('/credit/', thrower(new OutOfCredit()));
  api.route('/crash/', thrower(new Error('a secret')));
  api.route(
    '/rethrown/',
    thrower(new OutOfCredit(), () => Promise.reject(new NotFound('Gone.'))),
  );
  const app = serve(api);

  it("turns the application's own errors into responses", async () => {
    expect(await app.ask('/api/credit/')).toMatchObject({ status: 402, json: 'Top up.' });
  });

  it('reshapes field errors, unknown URLs and masked failures', async () => {
    expect((await app.ask('POST /api/notes/', { json: {} })).json).toEqual({ errors: { text: [expect.any(String)] } });
    expect((await app.ask('/api/nothing/')).json).toEqual({ errors: { detail: expect.any(String) } });
    const { status, json } = await app.ask('/api/crash/');
    expect([status, json]).toEqual([500, { errors: { detail: expect.not.stringContaining('secret') } }]);
  });

  it("gives way to a view's own, which may decline or throw", async () => {
    expect(Object.keys((await app.ask('/api/usual/9/')).json)).toEqual(['detail']);
    expect(await app.ask('/api/rethrown/')).toMatchObject({ status: 404, json: { detail: 'Gone.' } });
  });
});
