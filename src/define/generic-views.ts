// DRF's nine generic views. Each is a viewset whose actions share one path, so `asView` needs no method map for it.
import type { Mixin } from '../registry/declarations.js';
import { genericViewSet, mixins, type ViewSetMaker } from './view-set.js';

const { list, create, retrieve, update, destroy } = mixins;

function genericView(...own: Mixin[]): ViewSetMaker {
  return genericViewSet.extend({ mixins: own });
}

export const listView: ViewSetMaker = genericView(list);
export const createView: ViewSetMaker = genericView(create);
export const listCreateView: ViewSetMaker = genericView(list, create);
export const retrieveView: ViewSetMaker = genericView(retrieve);
export const updateView: ViewSetMaker = genericView(update);
export const destroyView: ViewSetMaker = genericView(destroy);
export const retrieveUpdateView: ViewSetMaker = genericView(retrieve, update);
export const retrieveDestroyView: ViewSetMaker = genericView(retrieve, destroy);
export const retrieveUpdateDestroyView: ViewSetMaker = genericView(retrieve, update, destroy);
