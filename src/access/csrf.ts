// A browser adds a site's cookies to the requests that other sites make it send.
import { PermissionDenied } from '../errors/client.js';
import { message } from '../errors/message.js';
import type { RequestInfo } from './context.js';
import type { AuthenticationContext, Authenticator, Identity } from './contracts.js';

const FORM_TYPE = /^\s*($|;|application\/x-www-form-urlencoded|multipart\/form-data|text\/plain)/i;

/** Whether any page can send this without asking CORS first. */
function needsNoPreflight({ headers }: RequestInfo): boolean {
  return (
    FORM_TYPE.test(String(headers['content-type'] ?? '')) && !/^(token|bearer) /i.test(String(headers.authorization))
  );
}

/**
 * For a write from another site: refuses a user whom the cookie identifies. An authenticator can reach the cookie
 * unseen, as through Next.js's `cookies()`, so what needs no preflight is refused whatever it read.
 */
export function refusingCookies(authenticator: Authenticator): Authenticator {
  return {
    async authenticate(request: RequestInfo, context: AuthenticationContext): Promise<Identity | null> {
      let mayBeForged = needsNoPreflight(request);
      const watching = <T extends object>(object: T, watched: keyof T): T =>
        new Proxy(object, {
          get(target, name) {
            mayBeForged ||= name === watched;
            return Reflect.get(target, name);
          },
        });
      const found = await authenticator.authenticate(
        { ...request, headers: watching(request.headers, 'cookie') },
        watching(context, 'nodeRequest'),
      );
      if (found && mayBeForged) throw new PermissionDenied(message('crossSiteCookie'));
      return found;
    },
  };
}
