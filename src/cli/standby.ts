// The next server of `serve --watch`. Most of a start goes on loading packages, so it does that before the change comes.
import { once } from 'node:events';
import { loadEnvironment } from './environment.js';
import { runProgram } from './program.js';

/** What a start would load later. None of it is the application's, which may still change. */
async function preload(): Promise<void> {
  const { prepareLoaders } = await import('./typescript.js');
  await Promise.all([
    import('../define/index.js'),
    import('./commands/serve.js'),
    import('../graphql/transport/endpoint.js'),
    import('../graphql/transport/socket-server.js'),
    import('../store/database/postgresql/driver.js'),
    import('../store/database/sqlite/driver.js'),
    import('../models/prisma-runtime/client.js'),
  ]);
  // Last, as every later import goes through the loader's thread.
  await prepareLoaders();
}

await runProgram(async () => {
  // If the watcher ends first, the channel closes, and this process has nothing left to wait for.
  const turn = once(process, 'message');
  loadEnvironment();
  // A failure is met again, and reported, if this server comes to need what failed.
  await preload().catch(() => undefined);
  await turn;
  (await import('./project/index.js')).forgetProject();
  await (await import('./commands/serve.js')).run({});
  if (process.connected) process.disconnect?.();
});
