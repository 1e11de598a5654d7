// Names and members of 0.1 that are now deprecated or private, and must still compile.
import { type Answer, type ExceptionHandler, functionView } from 'diptych';
import type { Question, TestClient, Verdict } from 'diptych/testing';
import { bookPolicy, bookSerializer, books } from '../../../schema/books.js';

export const handler: ExceptionHandler = (_error, standard): Answer => standard();
export const ask = (client: TestClient, question: Question): Promise<Verdict> => client.ask('books', question);

export const view = functionView(['GET'], async ({ caller, options, routes, route, resource, action }) => [
  (await caller.context()).user,
  caller.runtime.registry.provider,
  options.prefix,
  routes.length,
  route?.name,
  resource?.serializer?.fields.size,
  resource?.listing?.pageSize,
  action?.permissions.length,
]);

export const declared = [bookSerializer.layers.length, bookPolicy.options.softDelete, books.options.singular];
