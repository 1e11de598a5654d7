import { type ContextFor, define, isStaffOrReadOnly, mixins, modelViewSet } from 'diptych';
import { models } from '../prisma/generated/models.js';

export const { serializer, policy, createApi } = define(models, { user: 'User' });
export type AppContext = ContextFor<typeof createApi>;

// What publishers, authors and books have in common.
export const baseFields = { id: true, create_time: true };
export const basePolicy = { softDelete: 'is_delete' } as const;
export const catalogueViewSet = modelViewSet.extend({
  mixins: [mixins.bulk, mixins.restore, mixins.export, mixins.import],
  permissions: [isStaffOrReadOnly],
});
