import {
  action,
  allowAny,
  define,
  field,
  functionView,
  modelViewSet,
  plainSerializer,
  type ServerOptions,
} from 'diptych';
import { models } from '../../fixtures/pages/generated/models.js';
import { freshDatabase } from '../../support/databases.js';
import { type OpenApi, openApi } from '../../support/open-api.js';

const { serializer, createApi } = define(models);

const lampSerializer = serializer('Lamp', { fields: { id: true, watts: { min: 1 } } });
const roomSerializer = serializer('Room', {
  fields: {
    code: true,
    title: true,
    site: field.url(),
    // Also the name of a property of every form.
    dataset: true,
    open: true,
    serial: true,
    extras: true,
    within: true,
    lamps: field.nested(() => lampSerializer, { write: 'nested', onRemove: 'delete', required: false }),
  },
});
const bookingSerializer = serializer('Booking', { fields: ['room', 'hour', 'made'] });

type RoomsApi = ReturnType<typeof createApi>;
export type Rooms = OpenApi<Awaited<ReturnType<RoomsApi['open']>>>;

/** An application with no login, which anyone may write to. */
export async function openRooms(
  options: Parameters<typeof createApi>[0] = {},
  settings?: ServerOptions,
): Promise<Rooms> {
  const api = createApi({ permissions: [allowAny], ...options });
  const greet = action({
    method: 'GET',
    input: plainSerializer('Greeting', { fields: { times: field.integer({ min: 1 }) } }),
    output: plainSerializer('Error', { fields: { text: field.text() } }),
    run: ({ input }) => ({ text: 'hello'.repeat(input.times) }),
  });
  api.register('rooms', modelViewSet(roomSerializer, { filters: { open: true, within: true }, actions: { greet } }));
  api.register(
    'bookings',
    modelViewSet(bookingSerializer, { filters: { room: true, hour: ['range'] }, parents: { rooms: 'room' } }),
  );
  api.route(
    '/echo/',
    functionView(['GET', 'POST'], async (request) => ({ got: (await request.data()) ?? null })),
  );
  const database = await freshDatabase('sqlite', 'pages');
  const app = await openApi(api, database.url, settings);
  const lamps = { create: { watts: 40 } };
  await app.db.room.create({
    data: { code: 'a/b.c', title: 'Hall', site: 'https://example.com/hall', open: true, lamps },
  });
  await app.db.room.create({
    data: { code: 'den', above: 'a/b.c', serial: 2n ** 60n, bookings: { create: { hour: 9 } } },
  });
  return { ...app, close: () => app.close().finally(database.drop) };
}
