export { authenticate } from './authenticate.js';
export { basicAuthentication } from './basic.js';
export { and, not, or, refusalMessage } from './combine.js';
export type { AnyUser, CallOptions, Context, RequestInfo } from './context.js';
export type { AuthenticationContext, Authenticator, Counters, Identity, Permission, Throttle } from './contracts.js';
export { memoryCounters, redisCounters } from './counters.js';
export { type JwtAuthenticator, type JwtOptions, jwtAuthentication } from './jwt.js';
export type { PasswordOptions } from './password-check.js';
export { hashPassword, verifyPassword } from './passwords.js';
export {
  allowAny,
  isAuthenticated,
  isAuthenticatedOrReadOnly,
  isOwner,
  isStaff,
  isStaffOrReadOnly,
  readOnly,
} from './permissions.js';
export { anonThrottle, scopedThrottle, Throttled, userThrottle } from './throttles.js';
export {
  type IssueTokenOptions,
  issueToken,
  revokeToken,
  type TokenAuthenticationOptions,
  tokenAuthentication,
} from './tokens.js';
