// DRF's nine generic views. Each is a viewset whose actions share one path, so `asView` needs no method map for it.
import type { Mixin } from '../registry/declarations.js';
import { genericViewSet, mixins, type ViewSetMaker } from './view-set.js';

const { list, create, retrieve, update, destroy } = mixins;

function genericView(...own: Mixin[]): ViewSetMaker {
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
export const listView: ViewSetMaker = genericView(list);
/** A viewset that serves POST on the list, and the same in GraphQL. */
export const createView: ViewSetMaker = genericView(create);
/** A viewset that serves GET and POST on the list, and the same in GraphQL. */
export const listCreateView: ViewSetMaker = genericView(list, create);
/** A viewset that serves GET on a row, and the same in GraphQL. */
export const retrieveView: ViewSetMaker = genericView(retrieve);
/** A viewset that serves PUT and PATCH on a row, and the same in GraphQL. */
export const updateView: ViewSetMaker = genericView(update);
/** A viewset that serves DELETE on a row, and the same in GraphQL. */
export const destroyView: ViewSetMaker = genericView(destroy);
/** A viewset that serves GET, PUT and PATCH on a row, and the same in GraphQL. */
export const retrieveUpdateView: ViewSetMaker = genericView(retrieve, update);
/** A viewset that serves GET and DELETE on a row, and the same in GraphQL. */
export const retrieveDestroyView: ViewSetMaker = genericView(retrieve, destroy);
/** A viewset that serves GET, PUT, PATCH and DELETE on a row, and the same in GraphQL. */
export const retrieveUpdateDestroyView: ViewSetMaker = genericView(retrieve, update, destroy);
