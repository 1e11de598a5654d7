import { StartupError } from '../errors/startup.js';
import type { Models, PrismaClientClass, SchemaShape } from '../models/metadata.js';

/**
 * Gives hooks, as `context.db`, a Prisma client with your extensions. Built-in reads and writes never pass through it.
 *
 * @example
 * ```ts
 * const extended = extendClient(models, (client) => client.$extends({ client: { $greet: () => 'Hello' } }));
 * const { createApi } = define(extended, { user: 'User' });
 * ```
 */
export function extendClient<Shape extends SchemaShape, Client extends object>(
  models: Models<Shape>,
  extend: (client: Shape['client']) => Client,
): Models<{ readonly models: Shape['models']; readonly client: Client }> {
  if (typeof extend !== 'function') throw new StartupError('extendClient() takes the models and a function.');

  function extending(Plain: PrismaClientClass): PrismaClientClass {
    return new Proxy(Plain, {
      construct(_target, [options]) {
        const client: { $extends?: unknown } | undefined = extend(new Plain(options as never));
        if (typeof client?.$extends === 'function') return client;
        throw new StartupError('The function of extendClient() must return what client.$extends() gives.');
      },
    });
  }

  const clients = Object.entries(models.clients).map(([provider, load]) => [provider, () => load().then(extending)]);
  return { provider: models.provider, models: models.models, clients: Object.fromEntries(clients) };
}
