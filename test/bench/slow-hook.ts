// An application whose rows have a unique column, and are created through a hook that waits.
import { setTimeout as delay } from 'node:timers/promises';
import { models } from '../../prisma/generated/models.js';
import { allowAny, define, modelViewSet } from '../../src/index.js';

const { serializer, createApi } = define(models);
const api = createApi({ permissions: [allowAny] });
const users = modelViewSet(
  serializer('User', { fields: { id: true, username: true, password: { writeOnly: true } } }),
  {
    async performCreate({ save }) {
      await delay(50);
      return save();
    },
  },
);
api.register('users', users);
await (await api.open()).listen(Number(process.env.PORT), process.env.HOST);
