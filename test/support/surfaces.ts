import type { Client, Parsed } from './client.js';

/** A resource is named in the singular, and its path is that with an "s". */
type Target = string | [resource: string, id: number | string, lookup?: string];

const capitalized = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1);
/** GraphQL's text for a value. `{ enum: 'owner' }` stands for a member of an enum. */
const literal = (value: unknown): string =>
  JSON.stringify(value)
    .replace(/\{"enum":"(\w+)"\}/g, '$1')
    .replace(/([{,])"(\w+)":/g, '$1$2:');

/** The same requests for either surface. A write returns its status, which is 200 for any success. */
export function actionsOf(client: Client, surface: string, headers: Record<string, string> = {}) {
  const sender = (token: unknown) => ({ token: token ? String(token) : undefined, headers });

  async function write(token: unknown, action: string, target: Target, input?: object): Promise<number> {
    const [resource, id, lookup = 'id'] = [target].flat() as [string, unknown, string?];
    if (surface === 'REST') {
      const method = { create: 'POST', update: 'PATCH', delete: 'DELETE' }[action];
      const path = `/api/${resource}s/${id ? `${id}/` : ''}${method ? '' : `${action}/`}`;
      const { status } = await client.rest(method ?? 'POST', path, { ...sender(token), json: input });
      return status < 300 ? 200 : status;
    }
    const field = `${action}${capitalized(resource)}(${literal({ [lookup]: id, input }).slice(1, -1)})`;
    const mutation = `mutation { ${field} ${action === 'delete' ? '' : '{ __typename }'} }`;
    const { errors, text } = await client.graphql(mutation, {}, sender(token));
    if (errors && !errors[0].extensions?.status) throw new Error(text);
    return errors ? errors[0].extensions.status : 200;
  }

  /** A row, or null if it is missing; or the rows of a list. A refusal gives its status. */
  async function read(token: unknown, target: Target, fields: string, version?: string): Promise<Parsed> {
    const [resource, id, lookup = 'id'] = [target].flat() as [string, unknown, string?];
    const prefix = version ? `/${version}` : '';
    if (surface === 'REST') {
      const path = `/api${prefix}/${resource}s/${id ? `${id}/` : ''}?fields=${fields}`;
      const { status, body } = await client.rest('GET', path, sender(token));
      return status === 404 ? null : status === 200 ? (body.results ?? body) : status;
    }
    const field = id
      ? `${resource}(${literal({ [lookup]: id }).slice(1, -1)}) { ${fields} }`
      : `${resource}s { nodes { ${fields} } }`;
    const request = { ...sender(token), path: `${prefix}/graphql` };
    const { data, errors, text } = await client.graphql(`{ result: ${field} }`, {}, request);
    if (errors && !errors[0].extensions?.status) throw new Error(text);
    return errors ? errors[0].extensions.status : (data.result?.nodes ?? data.result);
  }

  return { write, read };
}
