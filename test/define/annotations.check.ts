// Annotations and reassignments that compiled against the release, where the types have since grown narrower.
import {
  type AnyAppTypes,
  type AppTypes,
  type Authenticator,
  action,
  allowAny,
  and,
  type CustomAction,
  field,
  isAuthenticated,
  isOwner,
  isStaff,
  jwtAuthentication,
  type ModelSerializer,
  modelViewSet,
  or,
  type Permission,
  type PlainSerializer,
  plainSerializer,
  type Row,
  readOnly,
  readOnlyModelViewSet,
  type ViewSet,
  type ViewSetFactory,
  viewSet,
} from 'diptych';
import { bookSerializer } from '../../schema/books.js';
export const a: CustomAction<AnyAppTypes> = action<AnyAppTypes, undefined, false>({ run: () => 1 });
export const b = action<AnyAppTypes>({ run: () => 1 });
export const p: Permission = and<Row>(isAuthenticated, isStaff);
export const q: Permission[] = [or<Row>(readOnly, isStaff), isOwner('id')];
let perm = isAuthenticated;
perm = isStaff;
perm = allowAny;
perm = readOnly;
const list = [isAuthenticated];
list.push(allowAny);
let f = modelViewSet;
f = readOnlyModelViewSet;
export const g: ViewSetFactory = modelViewSet.extend({ permissions: [isAuthenticated] });
export const v: ViewSet[] = [
  modelViewSet(bookSerializer),
  g(bookSerializer, { permissions: q }),
  viewSet({ actions: { a } }),
];
let w = modelViewSet(bookSerializer);
w = readOnlyModelViewSet(bookSerializer);
w = viewSet({ actions: { b } });
const sets = [modelViewSet(bookSerializer)];
sets.push(viewSet({ actions: { b } }));
export function crud<App extends AppTypes, K extends string, I>(s: ModelSerializer<App, K, I>): ViewSet {
  return modelViewSet(s, { pageSize: 5 });
}
export const ps: PlainSerializer<{ n: number }> = plainSerializer('N', { fields: { n: field.integer() } });
const auth = jwtAuthentication({ secret: 'x' });
const other: Authenticator<never> = auth;

export { f, other, perm, w };
