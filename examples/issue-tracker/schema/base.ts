import { type ContextFor, define, PermissionDenied } from 'diptych';
import { models } from '../prisma/generated/models.js';

export const { serializer, policy, createApi } = define(models, {
  user: 'User',
  async state({ user, request, db }) {
    const slug = request.headers['x-organisation'];
    if (!user || typeof slug !== 'string') return { membership: null };
    const membership = await db.membership.findFirst({ where: { user_id: user.id, organisation: { slug } } });
    if (!membership) throw new PermissionDenied('X-Organisation must name an organisation that you belong to.');
    return { membership };
  },
});

export type AppContext = ContextFor<typeof createApi>;
