import { allowAny, define, extendClient, modelViewSet, ValidationError } from 'diptych';
import { describe, expect, it, onTestFinished } from 'vitest';
import { models } from '../fixtures/board/generated/models.js';
import { freshDatabase } from '../support/databases.js';
import { openApi } from '../support/open-api.js';
import { providers } from '../support/services.js';

describe.each(providers)('extendClient on %s', (provider) => {
  it("gives hooks the extensions, in the write's transaction, and nothing else meets them", async () => {
    const operations: string[] = [];
    const extended = extendClient(models, (client) =>
      client
        .$extends({ result: { user: { loud: { needs: { name: true }, compute: ({ name }) => name.toUpperCase() } } } })
        .$extends({
          query: {
            $allOperations({ model, operation, args, query }) {
              operations.push(`${model}.${operation}`);
              return query(args);
            },
          },
        }),
    );
    const { serializer, policy, createApi } = define(extended);
    const tagPolicy = policy('Tag', {
      async onChange({ after }, { db }) {
        const { loud } = await db.user.create({ data: { name: `level ${after.level}` } });
        if (after.level > 1) throw new ValidationError(loud);
      },
    });
    const api = createApi({ permissions: [allowAny], policies: [tagPolicy] });
    api.register('tags', modelViewSet(serializer('Tag', { fields: ['level'] })));
    const { rest, db, close } = await openApi(api, (await freshDatabase(provider, 'board')).url);
    onTestFinished(close);

    expect((await rest('POST', '/api/tags/', { json: { level: 1 } })).status).toBe(201);
    expect((await rest('POST', '/api/tags/', { json: { level: 2 } })).text).toContain('LEVEL 2');
    expect((await rest('GET', '/api/tags/')).body.results).toEqual([{ level: 1 }]);
    expect(operations).toEqual(['User.create', 'User.create']);
    expect(await db.user.findMany()).toMatchObject([{ loud: 'LEVEL 1' }]);
  });
});

it('refuses a function that returns no client', async () => {
  const api = define(extendClient(models, () => undefined)).createApi();
  await expect(openApi(api, (await freshDatabase('sqlite', 'board')).url)).rejects.toThrow('must return what client');
});
