import { randomUUID } from 'node:crypto';
import { action, field, filter, isAuthenticated, limitOffsetPagination, modelViewSet, plainSerializer } from 'diptych';
import { byCaller, isCaller, policy, serializer, viewSet } from './base.js';
import { profile } from './users.js';

export const articlePolicy = policy('Article', {
  canUpdate: byCaller,
  canDelete: byCaller,
  fields: { favoritedBy: { canWrite: true } },
});

// An article takes its comments with it, so its author may delete them.
export const commentPolicy = policy('Comment', {
  canUpdate: byCaller,
  canDelete: ({ user }) => user !== null && { OR: [{ authorId: user.id }, { article: { authorId: user.id } }] },
});

const slugOf = (title: string) =>
  [...(title.toLowerCase().match(/[a-z\d]{1,16}/g) ?? []).slice(0, 6), randomUUID().slice(0, 8)].join('-');

const article = serializer('Article', {
  fields: {
    slug: { set: (_context, { title }) => slugOf(title), setOnUpdate: ['title'] },
    title: true,
    description: true,
    body: { onRequest: 'inLists' },
    tagList: field.from('tags', { slug: 'name', createMissing: true, defaultOrdering: ['name'] }),
    createdAt: true,
    updatedAt: true,
    favorited: field.exists('favoritedBy', { where: isCaller }),
    favoritesCount: field.count('favoritedBy'),
    author: field.nested(() => profile, { set: ({ user }) => user }),
  },
});

const comment = serializer('Comment', {
  fields: {
    id: true,
    createdAt: true,
    updatedAt: true,
    body: true,
    author: field.nested(() => profile, { set: ({ user }) => user }),
  },
});

export const articles = modelViewSet(article, {
  lookup: 'slug',
  defaultOrdering: ['-id'],
  pagination: limitOffsetPagination(),
  filters: {
    tag: filter(field.text(), (name) => ({ tags: { some: { name } } })),
    author: filter(field.text(), (username) => ({ author: { username } })),
    favorited: filter(field.text(), (username) => ({ favoritedBy: { some: { username } } })),
  },
  actions: {
    feed: action.list({
      permissions: [isAuthenticated],
      scope: ({ user }) => user !== null && { author: { followers: { some: { id: user.id } } } },
    }),
    favorite: action.link('favoritedBy'),
  },
});

export const comments = modelViewSet(comment, { parents: { articles: 'article' }, topLevel: false, pagination: false });

export const tags = viewSet({
  envelope: false,
  actions: {
    list: action({
      output: plainSerializer('Tags', { fields: { tags: field.list(field.text()) } }),
      async run(_call, { db }) {
        const used = await db.tag.findMany({ where: { articles: { some: {} } }, orderBy: { name: 'asc' } });
        return { tags: used.map(({ name }) => name) };
      },
    }),
  },
});
