import { mixins, modelViewSet } from 'diptych';
import { describe, expect, it, vi } from 'vitest';
import { ann, openForum, policy, serializer } from '../support/forum.js';
import { providers } from '../support/services.js';

const posts = modelViewSet(serializer('Post', { fields: ['id', 'slug', 'author'] }), { mixins: [mixins.import] });
const byAuthor = () => ({ author_id: 1 });
const policies = [
  policy('Post', { canCreate: byAuthor, canUpdate: () => byAuthor(), onDelete: { replies: 'cascade' } }),
  policy('Reply', { canDelete: false }),
];

describe.each(providers)('a write that a policy refuses, on %s', (provider) => {
  it('names its rule in the log, and not to the client', async () => {
    const { rest, db, service } = await openForum(provider, { posts }, { policies });
    await db.reply.create({ data: { text: 'kept', post_id: 1 } });
    const info = vi.spyOn(service.runtime.logger, 'info');
    expect((await rest('DELETE', '/api/posts/1/', ann)).body).toEqual({ detail: 'You are not allowed to do this.' });
    await rest('PATCH', '/api/posts/3/', { json: { slug: 'mine' } });
    expect(info.mock.calls.flatMap(([details]) => (details.rule ? [details] : []))).toMatchObject([
      { rule: 'Reply.canDelete', action: 'delete', sideEffect: true },
      { rule: 'Post.canUpdate', action: 'update', sideEffect: false },
    ]);
  });

  it.each([
    ['PATCH', 'id,slug\n1,a\n3,b\n'],
    ['POST', 'slug,author\na,1\nb,2\n'],
  ])('names the row of a file in a %s', async (method, body) => {
    const { url, db } = await openForum(provider, { posts }, { policies });
    const response = await fetch(`${url}/api/posts/bulk/`, { method, body, headers: { 'content-type': 'text/csv' } });
    expect([response.status, Object.keys((await response.json()).rows)]).toEqual([403, ['3']]);
    expect(await db.post.count({ where: { slug: 'a' } })).toBe(0);
  });
});
