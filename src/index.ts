export type { AnyUser, Context } from './access/context.js';
export {
  type AuthenticationContext,
  type Authenticator,
  allowAny,
  and,
  anonThrottle,
  basicAuthentication,
  type Counters,
  hashPassword,
  isAuthenticated,
  isAuthenticatedOrReadOnly,
  isOwner,
  isStaff,
  isStaffOrReadOnly,
  issueToken,
  type JwtAuthenticator,
  jwtAuthentication,
  not,
  or,
  type Permission,
  readOnly,
  revokeToken,
  scopedThrottle,
  type Throttle,
  Throttled,
  tokenAuthentication,
  userThrottle,
  verifyPassword,
} from './access/index.js';
export {
  createView,
  destroyView,
  listCreateView,
  listView,
  retrieveDestroyView,
  retrieveUpdateDestroyView,
  retrieveUpdateView,
  retrieveView,
  updateView,
} from './define/generic-views.js';
export {
  type AnyAppTypes,
  type AppTypes,
  action,
  type ContextFor,
  type CustomAction,
  type CustomFilter,
  type Definitions,
  define,
  extendClient,
  field,
  filter,
  genericViewSet,
  type ModelSerializer,
  mixins,
  modelViewSet,
  type PlainSerializer,
  plainSerializer,
  readOnlyModelViewSet,
  type SerializerField,
  type ViewSet,
  type ViewSetFactory,
  viewSet,
} from './define/index.js';
export { passwordLogin } from './define/password-login.js';
export { sql } from './define/sql.js';
export { tokenLogin } from './define/token-login.js';
export { ApiError, Conflict, NotAuthenticated, NotFound, PermissionDenied, ValidationError } from './errors/client.js';
export { StartupError } from './errors/startup.js';
export {
  customType,
  diskStorage,
  ExactNumber,
  type FieldType,
  type Storage,
  s3Storage,
  Upload,
} from './fields/index.js';
export type { GraphqlSettings, GraphqlTools } from './graphql/index.js';
export { formParser, jsonParser, multipartParser, type Parser } from './http/index.js';
export type { McpSettings } from './mcp/index.js';
export type { Models } from './models/metadata.js';
export type { Json, Row } from './models/values.js';
export type { Mixin, PolicyDeclaration } from './registry/declarations.js';
export {
  type Answer,
  acceptHeaderVersioning,
  apiView,
  browsableRenderer,
  csvRenderer,
  cursorPagination,
  type ExceptionHandler,
  envelopeRenderer,
  functionView,
  jsonRenderer,
  limitOffsetPagination,
  type Metadata,
  type Negotiation,
  type Pagination,
  pageNumberPagination,
  pathVersioning,
  queryVersioning,
  type Renderer,
  type RestRequest,
  type RestResponse,
  reply,
  type Versioning,
  type View,
} from './rest/index.js';
export type { Api } from './server/api.js';
export type { FetchOptions } from './server/fetch-handler.js';
export type { NodeHandler } from './server/node-handler.js';
export type { Service } from './server/service.js';
export type { ServerOptions } from './server/settings.js';
