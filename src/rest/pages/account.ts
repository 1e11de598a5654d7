import type { Authenticator } from '../../access/contracts.js';
import type { Row } from '../../models/values.js';
import { prefixOf } from '../settings.js';
import { fieldControls } from './controls.js';
import { apiForm } from './forms.js';
import { type Html, html } from './html.js';
import { isLogin, LOGIN_SEGMENT, mountOf, storedLogin } from './login-cookie.js';
import { unlessRefused, type Visit } from './visit.js';

export interface Account {
  /** For the page's header. */
  readonly status?: Html;
  /** Present when the person is not logged in, and can be. */
  readonly dialog?: Html;
}

function loginUrl({ request: { ctx, options } }: Visit): string {
  return `${mountOf(ctx)}${prefixOf(options)}/${LOGIN_SEGMENT}`;
}

/** The scheme under which a token is sent. Basic has none: the browser prompts for that itself. */
function tokenScheme(authenticators: readonly Authenticator[]): string | undefined {
  return authenticators.map(({ challenge }) => challenge?.split(' ')[0]).find((name) => name && !/^basic$/i.test(name));
}

export function loginButton(visit: Visit): Html {
  return html`<button type="button" class="primary" data-open="login">${visit.text('pageLogIn')}</button>`;
}

/** The application's own login, if it has one, and otherwise a place to paste a token. */
async function loginDialog(visit: Visit, scheme: string): Promise<Html> {
  const { routes } = visit.request;
  const route = routes.find(({ actions, parent }) => !parent && isLogin(actions.get('POST')));
  const input = route?.actions.get('POST')?.input;
  const fields = input
    ? await fieldControls(visit, input, { login: true })
    : html`<div class="field" data-field="token"><label for="login-token">${visit.text('pageToken')}</label>
<input id="login-token" name="token" type="password" autocomplete="off" data-read="text"><div class="errors"></div></div>`;
  const settings = {
    'data-url': route && input && visit.url(route),
    'data-method': 'POST',
    'data-login': loginUrl(visit),
    'data-scheme': scheme,
  };
  const buttons = html`<button class="primary">${visit.text('pageLogIn')}</button>
<button type="button" data-close>${visit.text('pageCancel')}</button>`;
  return html`<dialog id="login" aria-labelledby="login-title"><h2 id="login-title">${visit.text('pageLogIn')}</h2>
${apiForm(settings, fields, buttons)}</dialog>`;
}

export async function accountOf(visit: Visit): Promise<Account> {
  const { ctx, caller, options } = visit.request;
  const { authenticators } = caller.runtime.registry;
  // When the database is away, the page that says so must still be drawn.
  const identity = await unlessRefused(() => caller.identify(authenticators)).catch(() => undefined);
  if (identity) {
    const { username, name, email } = identity.user as Row;
    const known = [username, name, email].find((value): value is string => typeof value === 'string' && value !== '');
    const logOut = html`<button type="button" data-logout="${loginUrl(visit)}">${visit.text('pageLogOut')}</button>`;
    return {
      status: html`<span class="user">${known ?? visit.text('pageLoggedIn')}</span>${storedLogin(ctx, prefixOf(options)) && logOut}`,
    };
  }
  const scheme = tokenScheme(authenticators);
  return scheme ? { status: loginButton(visit), dialog: await loginDialog(visit, scheme) } : {};
}
