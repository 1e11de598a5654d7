import { modelViewSet } from 'diptych';
import { bookSerializer } from '../../schema/books.js';

modelViewSet(bookSerializer, { aggregate: { groupBy: ['publisher.name', 'publisher_name'], measures: ['price'] } });
// @ts-expect-error A misspelt path.
modelViewSet(bookSerializer, { aggregate: { groupBy: ['publisher.nmae'] } });
// @ts-expect-error A misspelt measure.
modelViewSet(bookSerializer, { aggregate: { measures: ['prize'] } });
modelViewSet(bookSerializer, { aggregate: {}, actions: { aggregate: { run: ({ next }) => next() } } });
