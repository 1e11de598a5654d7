// Only the login hook runs for every request. The pages themselves are loaded when a browser first asks for one.
import type { Json } from '../../models/values.js';
import type { Renderer, RestRequest } from '../contracts.js';

export { pageLogin } from './login-cookie.js';

/** Shows a response as a page, with links, filters and forms. */
export const browsableRenderer: Renderer = {
  format: 'api',
  mediaType: 'text/html',
  volatile: true,
  render: async (response, request) => (await import('./browsable.js')).browsablePage(response, request),
};

export async function docsPage(request: RestRequest, document: Json): Promise<string> {
  return (await import('./reference.js')).referencePage(request, document);
}
