// What an application may export with no annotation. Under `declaration`, each type needs a name that it can import.
import * as diptych from 'diptych';
import { testClient } from 'diptych/testing';
import { models } from '../../../prisma/generated/models.js';

const { action, field, filter } = diptych;

export const anonymous = diptych.define(models);
export const anonymousApi = anonymous.createApi();
export const { serializer, policy, createApi, plainSerializer, viewSet, apiView, functionView } = diptych.define(
  models,
  { user: 'User', state: ({ user }) => ({ name: user?.username }) },
);
export const api = createApi();
export const open = () => api.open();
export const openClient = () => testClient(api);

export const colour = diptych.customType({ parse: Number, represent: String });
export const fields = { price: field.decimal(), accent: field.custom(colour), extra: field.json(), img: field.image() };
export const theme = diptych.plainSerializer('Theme', { fields });
export const book = serializer('Book', { fields: { name: true, note: field.text({ writeOnly: true }) } });
export const briefBook = book.extend({ exclude: ['name'] });
export const bookPolicy = policy('Book', { scope: true });

export const ping = action({ run: () => 'pong' });
export const touch = action(book, { detail: true, run: ({ save }) => save() });
export const anything = filter(field.boolean(), (wanted) => wanted);
export const { bulk } = diptych.mixins;
export const baseViewSet = diptych.modelViewSet.extend({ mixins: [bulk] });
export const books = baseViewSet(book);
export const memberViewSet = baseViewSet.extend({
  permissions: [diptych.isAuthenticated],
  actions: { list: { permissions: [] } },
});
export const themed = action({
  permissions: [diptych.isStaff],
  input: theme,
  output: theme,
  run: ({ input }) => input,
});
export const busyBooks = memberViewSet(book, {
  actions: { touch, ping, themed, all: action.list({}), credit: action.link('authors') },
});
export const clock = viewSet({ actions: { now: action({ run: () => 0 }) } });
export const allOfBook = serializer('Book', { fields: 'all' });
export const firstBook = async () => (await open()).call(busyBooks, 'retrieve', { id: 1 });
export const hello = functionView(['GET'], () => diptych.reply('hello'));

export const permissions = [diptych.isStaff, diptych.isOwner('owner_id')];
export const either = diptych.or(diptych.readOnly, diptych.isStaff);
export const authenticators = [diptych.tokenAuthentication(), diptych.basicAuthentication()];
export const throttles = [diptych.userThrottle('1/s')];
export const storage = diptych.diskStorage('media');
export const pagination = diptych.cursorPagination();
