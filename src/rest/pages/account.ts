import type { Authenticator } from '../../access/contracts.js';
import type { Row } from '../../models/values.js';
import { prefixOf } from '../prefix.js';
import { fieldControls } from './controls.js';
import { apiForm, envelopeSettings } from './forms.js';
import { type Html, html } from './html.js';
import { isLogin, LOGIN_SEGMENT, mountOf, storedLogin } from './login-cookie.js';
import { type PageContext, unlessRefused } from './page-context.js';

export interface Account {
  /** For the page's header. */
  readonly status?: Html;
  /** Present when the person is not logged in, and can be. */
  readonly dialog?: Html;
}

function loginUrl({ request: { ctx, options } }: PageContext): string {
  return `${mountOf(ctx)}${prefixOf(options)}/${LOGIN_SEGMENT}`;
}

/** The scheme under which a token is sent. Basic has none: the browser prompts for that itself. */
function tokenScheme(authenticators: readonly Authenticator[]): string | undefined {
  return authenticators.map(({ challenge }) => challenge?.split(' ')[0]).find((name) => name && !/^basic$/i.test(name));
}

export function loginButton(page: PageContext): Html {
  return html`<button type="button" class="primary" data-open="login">${page.text('pageLogIn')}</button>`;
}

/** The application's own login, if it has one, and otherwise a place to paste a token. */
async function loginDialog(page: PageContext, scheme: string): Promise<Html> {
  const { routes } = page.request;
  const route = routes.find(({ actions, parent }) => !parent && isLogin(actions.get('POST')));
  const action = route?.actions.get('POST');
  const input = action?.input;
  const fields = input
    ? await fieldControls(page, input, { login: true })
    : html`<div class="field" data-field="token"><label for="login-token">${page.text('pageToken')}</label>
<input id="login-token" name="token" type="password" autocomplete="off" data-read="text"><div class="errors"></div></div>`;
  const settings = {
    'data-url': route && input && page.url(route),
    'data-method': 'POST',
    'data-login': loginUrl(page),
    'data-scheme': scheme,
    ...(route?.resource && action && envelopeSettings(page, route.resource, action)),
  };
  const buttons = html`<button class="primary">${page.text('pageLogIn')}</button>
<button type="button" data-close>${page.text('pageCancel')}</button>`;
  return html`<dialog id="login" aria-labelledby="login-title"><h2 id="login-title">${page.text('pageLogIn')}</h2>
${apiForm(settings, fields, buttons)}</dialog>`;
}

export async function accountOf(page: PageContext): Promise<Account> {
  const { ctx, caller, options } = page.request;
  const { authenticators } = caller.runtime.registry;
  // When the database is unreachable, the page that says so must still be drawn.
  const identity = await unlessRefused(() => caller.identify(authenticators)).catch(() => undefined);
  if (identity) {
    const { username, name, email } = identity.user as Row;
    const known = [username, name, email].find((value): value is string => typeof value === 'string' && value !== '');
    const logOut = html`<button type="button" data-logout="${loginUrl(page)}">${page.text('pageLogOut')}</button>`;
    return {
      status: html`<span class="user">${known ?? page.text('pageLoggedIn')}</span>${storedLogin(ctx, prefixOf(options)) && logOut}`,
    };
  }
  const scheme = tokenScheme(authenticators);
  return scheme ? { status: loginButton(page), dialog: await loginDialog(page, scheme) } : {};
}
