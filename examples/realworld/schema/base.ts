import { type ContextFor, define } from 'diptych';
import { models } from '../prisma/generated/models.js';

export const { serializer, policy, viewSet, createApi } = define(models, { user: 'User' });
type AppContext = ContextFor<typeof createApi>;

export const isCaller = ({ user }: AppContext) => user !== null && { id: user.id };
export const byCaller = ({ user }: AppContext) => user !== null && { authorId: user.id };
