/** JSON as a test reads it: unchecked, since the assertions are the check. */
export type Parsed = ReturnType<typeof JSON.parse>;

export interface RestRequest {
  readonly token?: string;
  readonly json?: unknown;
  /** A form, or raw bytes. */
  readonly body?: BodyInit;
  readonly headers?: Record<string, string>;
  readonly signal?: AbortSignal;
}

export interface ClientResponse {
  readonly status: number;
  readonly headers: Headers;
  readonly text: string;
  /** Undefined unless the response is JSON. */
  readonly body: Parsed;
}

export interface GraphqlResponse extends ClientResponse {
  readonly data: Parsed;
  readonly errors: Parsed;
}

export interface Client {
  /** Without a closing slash. */
  readonly url: string;
  /** `path` is as `/api/books/`, or a whole URL. */
  rest(method: string, path: string, request?: RestRequest): Promise<ClientResponse>;
  graphql(query: string, variables?: object, request?: RestRequest & { path?: string }): Promise<GraphqlResponse>;
}

/** Talks to the server at `url`, in this process or another. */
export function clientOf(url: string): Client {
  async function rest(method: string, path: string, request: RestRequest = {}): Promise<ClientResponse> {
    const { token, json, signal } = request;
    const headers = new Headers(request.headers);
    if (token) headers.set('Authorization', `Token ${token}`);
    if (json !== undefined && !headers.has('Content-Type')) headers.set('Content-Type', 'application/json');
    const body = json === undefined ? request.body : JSON.stringify(json);
    const target = path.startsWith('/') ? url + path : path;
    const response = await fetch(target, { method, headers, body, signal, redirect: 'manual' });
    const text = await response.text();
    const isJson = text !== '' && /[/+]json/.test(response.headers.get('Content-Type') ?? '');
    return { status: response.status, headers: response.headers, text, body: isJson ? JSON.parse(text) : undefined };
  }
  return {
    url,
    rest,
    async graphql(query, variables, { path = '/graphql', ...request } = {}): Promise<GraphqlResponse> {
      const reply = await rest('POST', path, { ...request, json: { query, variables } });
      return { ...reply, data: reply.body?.data, errors: reply.body?.errors };
    },
  };
}
