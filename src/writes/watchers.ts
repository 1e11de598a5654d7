import { memoize } from '../models/values.js';
import type { Registry, Resource } from '../registry/compiled.js';

const watchers = memoize(({ versions }: Registry) =>
  [...versions.values()]
    .flatMap(({ resources }) => [...resources.values()])
    .filter(({ actions }) => actions.has('events')),
);

/** The viewsets that stream the model's events. */
export const watchersOf = (registry: Registry, model: string): Resource[] =>
  watchers(registry).filter(({ serializer }) => serializer?.model?.name === model);
