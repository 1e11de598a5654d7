// DRF's nine generic views. Each is a viewset whose actions share one path, so `asView` needs no method map for it.
import type { Mixin } from '../registry/declarations.js';
import { genericViewSet, mixins, type ViewSetFactory } from './view-set.js';

const { list, create, retrieve, update, destroy } = mixins;

function genericView(...own: Mixin[]): ViewSetFactory<string, never> {
  return genericViewSet.extend({ mixins: own });
}

/**
 * A viewset that serves GET on the list, and the same in GraphQL.
 *
 * @example
 * ```ts
 * api.register('bargains', listView(bookSerializer, { scope: { price: { lte: '10' } } }));
 * ```
 */
export const listView: ViewSetFactory<string, never> = genericView(list);
/** A viewset that serves POST on the list, and the same in GraphQL. */
export const createView: ViewSetFactory<string, never> = genericView(create);
/** A viewset that serves GET and POST on the list, and the same in GraphQL. */
export const listCreateView: ViewSetFactory<string, never> = genericView(list, create);
/** A viewset that serves GET on a row, and the same in GraphQL. */
export const retrieveView: ViewSetFactory<string, never> = genericView(retrieve);
/** A viewset that serves PUT and PATCH on a row, and the same in GraphQL. */
export const updateView: ViewSetFactory<string, never> = genericView(update);
/** A viewset that serves DELETE on a row, and the same in GraphQL. */
export const destroyView: ViewSetFactory<string, never> = genericView(destroy);
/** A viewset that serves GET, PUT and PATCH on a row, and the same in GraphQL. */
export const retrieveUpdateView: ViewSetFactory<string, never> = genericView(retrieve, update);
/** A viewset that serves GET and DELETE on a row, and the same in GraphQL. */
export const retrieveDestroyView: ViewSetFactory<string, never> = genericView(retrieve, destroy);
/** A viewset that serves GET, PUT, PATCH and DELETE on a row, and the same in GraphQL. */
export const retrieveUpdateDestroyView: ViewSetFactory<string, never> = genericView(retrieve, update, destroy);
