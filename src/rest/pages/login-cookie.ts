import type Koa from 'koa';
import { asApiError, Caller, perform } from '../../actions/index.js';
import type { Runtime } from '../../context/runtime.js';
import { ApiError, errorBody, NotAuthenticated, PermissionDenied } from '../../errors/client.js';
import { message } from '../../errors/message.js';
import { isCrossSite, negotiateLanguage, requestInfo } from '../../http/index.js';
import type { Action } from '../../registry/compiled.js';

/** Sent by the page's script. Neither a form nor a link can send it. */
const PAGE_HEADER = 'x-diptych-page';
const COOKIE_STEM = 'diptych_login';

export const LOGIN_SEGMENT = '_login';

interface Login {
  readonly authorization: string;
  /** Whether the token was made for this login, and so ends with it. A pasted one is used elsewhere too. */
  readonly issued: boolean;
}

function cookiePath(ctx: Koa.Context, prefix: string): string {
  return `${mountOf(ctx)}${prefix}` || '/';
}

/** Browsers share cookies between the ports of a host and down its paths, so the name tells applications apart. */
function cookieName(ctx: Koa.Context, prefix: string): string {
  return `${COOKIE_STEM}${/:\d+$/.exec(ctx.host)?.[0] ?? ''}${cookiePath(ctx, prefix)}`.replace(/\W/g, '_');
}

export function storedLogin(ctx: Koa.Context, prefix: string): Login | undefined {
  const value = ctx.cookies.get(cookieName(ctx, prefix), { signed: false });
  const [, kind, encoded] = /^(issued|pasted)\.([\w-]+)$/.exec(value ?? '') ?? [];
  return encoded
    ? { authorization: Buffer.from(encoded, 'base64url').toString(), issued: kind === 'issued' }
    : undefined;
}

function storeLogin(ctx: Koa.Context, prefix: string, login: Login | null): void {
  const value =
    login && `${login.issued ? 'issued' : 'pasted'}.${Buffer.from(login.authorization).toString('base64url')}`;
  const path = cookiePath(ctx, prefix);
  ctx.cookies.set(cookieName(ctx, prefix), value, {
    path,
    httpOnly: true,
    sameSite: 'lax',
    secure: ctx.secure,
    signed: false,
  });
}

export function mountOf(ctx: Koa.Context): string {
  return ctx.state.mountPath ?? '';
}

function isForeign(ctx: Koa.Context): boolean {
  return isCrossSite(requestInfo(ctx));
}

function isRead({ method }: Koa.Context): boolean {
  return method === 'GET' || method === 'HEAD';
}

/** A page that is opened, which no other site can read. */
function isNavigation(ctx: Koa.Context): boolean {
  const { accept, origin, 'sec-fetch-mode': mode = 'navigate' } = ctx.req.headers;
  return isRead(ctx) && Boolean(accept?.includes('text/html')) && ((mode === 'navigate' && !origin) || !isForeign(ctx));
}

function isPageScript(ctx: Koa.Context): boolean {
  return ctx.req.headers[PAGE_HEADER] !== undefined && !isForeign(ctx);
}

/** A browser that has prompted for Basic credentials also adds them to another site's form. */
function isForgedBasic(ctx: Koa.Context, authorization: string): boolean {
  const { 'sec-fetch-mode': mode, accept } = ctx.req.headers;
  if (isRead(ctx) || !/^basic /i.test(authorization)) return false;
  return (mode ? mode !== 'cors' : Boolean(accept?.includes('text/html'))) && isForeign(ctx);
}

function refuse(ctx: Koa.Context, runtime: Runtime, error: unknown): void {
  const failure = asApiError(error, runtime);
  ctx.status = failure.status;
  ctx.set(failure.headers['Retry-After'] ? failure.headers : {});
  ctx.body = errorBody(failure, runtime.messages, negotiateLanguage(ctx.get('accept-language'), runtime.messages));
}

function callerWith(authorization: string, ctx: Koa.Context, runtime: Runtime): Caller {
  const request = { ...requestInfo(ctx), headers: { ...ctx.req.headers, authorization } };
  return new Caller(runtime, { request, version: runtime.registry.defaultVersion, language: 'en' });
}

export function isLogin(action: Action | undefined): boolean {
  // A sign-up may give a token too, but it is no custom action.
  return action?.kind === 'custom' && action.secret && !action.detail && action.output?.fields.has('token') === true;
}

/** By the `revoke` action beside the application's login, if it has one. */
async function revoke({ authorization }: Login, ctx: Koa.Context, runtime: Runtime): Promise<void> {
  const resources = [...runtime.registry.defaultVersion.resources.values()];
  const resource = resources.find(({ actions }) => [...actions.values()].some(isLogin));
  const action = resource?.actions.get('revoke');
  if (!resource || !action) return;
  await perform(callerWith(authorization, ctx, runtime), resource, action, {}).catch((error: unknown) => {
    // A token that is refused has ended already.
    if (!(error instanceof ApiError) || error.status >= 429) throw error;
  });
}

async function logIn(ctx: Koa.Context, runtime: Runtime): Promise<Login> {
  const { authorization, [PAGE_HEADER]: kind } = ctx.req.headers;
  // A Basic header holds a password, which has no place in a cookie.
  if (!authorization || /^basic /i.test(authorization)) throw new NotAuthenticated();
  if (!(await callerWith(authorization, ctx, runtime).identify(runtime.registry.authenticators)))
    throw new NotAuthenticated();
  return { authorization, issued: kind === 'issued' };
}

/** POST keeps the request's credentials in the cookie, and DELETE forgets them. */
async function changeLogin(ctx: Koa.Context, runtime: Runtime, prefix: string): Promise<void> {
  try {
    if (!isPageScript(ctx)) throw new PermissionDenied(message('crossSiteForm'));
    const login = ctx.method === 'POST' ? await logIn(ctx, runtime) : null;
    const former = storedLogin(ctx, prefix);
    if (former?.issued && former.authorization !== login?.authorization) await revoke(former, ctx, runtime);
    storeLogin(ctx, prefix, login);
    ctx.status = 204;
  } catch (error) {
    refuse(ctx, runtime, error);
  }
}

async function serveAs(
  login: Login,
  ctx: Koa.Context,
  next: Koa.Next,
  runtime: Runtime,
  prefix: string,
): Promise<void> {
  ctx.req.headers.authorization = login.authorization;
  await next();
  ctx.set('Cache-Control', 'private, no-store');
  if (ctx.status !== 401) return;
  // One view may want other credentials than the rest.
  const caller = callerWith(login.authorization, ctx, runtime);
  if (await caller.identify(runtime.registry.authenticators).catch(() => null)) return;
  // The token has expired or was revoked, which would otherwise shut the person out of public pages too.
  storeLogin(ctx, prefix, null);
  if (isNavigation(ctx)) ctx.set('Refresh', '0');
}

/** Keeps a person logged in on the browsable pages. The cookie counts for nothing on any other request. */
export function pageLogin(runtime: Runtime, prefix: string): Koa.Middleware {
  const loginPath = `${prefix}/${LOGIN_SEGMENT}`;
  return (ctx, next) => {
    const { authorization, cookie } = ctx.req.headers;
    if ((ctx.method === 'POST' || ctx.method === 'DELETE') && ctx.path === loginPath) {
      return changeLogin(ctx, runtime, prefix);
    }
    if (authorization !== undefined) {
      if (!isForgedBasic(ctx, authorization)) return next();
      return refuse(ctx, runtime, new PermissionDenied(message('crossSiteForm')));
    }
    const login = cookie?.includes(COOKIE_STEM) && (isNavigation(ctx) || isPageScript(ctx)) && storedLogin(ctx, prefix);
    return login ? serveAs(login, ctx, next, runtime, prefix) : next();
  };
}
