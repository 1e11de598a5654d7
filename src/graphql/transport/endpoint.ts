import type { Context as KoaContext } from 'koa';
import { Caller } from '../../actions/index.js';
import type { Runtime } from '../../context/runtime.js';
import { negotiateLanguage, requestInfo } from '../../http/index.js';
import type { Version } from '../../registry/compiled.js';
import { OperationPlanner } from '../execution/selected-fields.js';
import { type ExecutionOutcome, ExecutionState } from '../execution/state.js';
import type { GraphqlSettings } from '../options.js';
import { buildSchema } from '../schema/build.js';
import { DocumentCache } from './documents.js';
import { graphiqlPage } from './graphiql.js';
import { readParams } from './params.js';
import { sampleQuery } from './sample-query.js';
import { allowsShortcut, takeShortcut } from './shortcut.js';
import { createYogaHandler } from './yoga.js';

export interface GraphqlEndpoint {
  handle(ctx: KoaContext): Promise<void>;
  /** Runs one operation of the WebSocket that `ctx` opened. `sent` is rejected if it could not be read. */
  operate(ctx: KoaContext, sent: Promise<unknown>): Promise<ExecutionOutcome>;
  dispose(): Promise<void>;
}

/** Serves one version. */
export function createEndpoint(runtime: Runtime, version: Version, settings: GraphqlSettings): GraphqlEndpoint {
  const { graphiql, yogaPlugins = [] } = settings;
  const schema = buildSchema(runtime.registry, version, { graphql: settings });
  const plugins = typeof yogaPlugins === 'function' ? yogaPlugins(version.name) : yogaPlugins;
  const documents = new DocumentCache(runtime.limits);
  const planner = new OperationPlanner();
  const yoga = createYogaHandler(runtime, schema, documents, plugins);
  const page = graphiql === false ? undefined : graphiqlPage(() => graphiql?.query ?? sampleQuery(schema));
  const run = plugins.length > 0 ? yoga.run : undefined;
  const shortcut = plugins.every(allowsShortcut) ? { schema, documents, run } : undefined;
  // It sends what the shortcut has run, which the plugins must not see twice.
  const sender = shortcut && run ? createYogaHandler(runtime, schema, documents, []) : yoga;

  function newState(ctx: KoaContext): ExecutionState {
    const request = requestInfo(ctx);
    const language = negotiateLanguage(ctx.get('accept-language'), runtime.messages);
    const caller = new Caller(runtime, { request, version, language, vary: (name) => ctx.vary(name) });
    return new ExecutionState(caller, planner);
  }

  const handle: GraphqlEndpoint['handle'] = async (ctx) => {
    ctx.state.route = 'graphql';
    ctx.set('Cache-Control', 'no-store');
    if (page && ctx.method === 'GET' && ctx.get('accept').includes('text/html')) return page(ctx);
    const state = newState(ctx);
    const sent = readParams(ctx, state.caller.request, runtime);
    // Yoga reports a body that could not be read, in the format that the client accepts.
    const params = await sent.catch(() => undefined);
    const server = { diptych: state, koa: ctx, sent, waitUntil: yoga.waitUntil };
    if (shortcut && (await takeShortcut(server, params, shortcut))) return;
    await (state.result ? sender : yoga).handle(server);
  };
  const operate: GraphqlEndpoint['operate'] = async (ctx, sent) => {
    await sent.catch(() => undefined);
    return yoga.operate({ diptych: newState(ctx), koa: ctx, sent, waitUntil: yoga.waitUntil });
  };
  return { handle, operate, dispose: yoga.dispose };
}
