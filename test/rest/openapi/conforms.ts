import { Ajv2020 } from 'ajv/dist/2020.js';
import formats from 'ajv-formats';
import { expect } from 'vitest';
import type { Client, ClientResponse, Parsed, RestRequest } from '../../support/client.js';

/** The document with every object closed, so that a field which it forgets is an error too. */
function closed(document: Parsed): Parsed {
  const schemas = Object.entries<Parsed>(document.components.schemas).map(([name, schema]) => [
    name,
    schema.properties && !/(Input|Patch|Update)(Without\w+)?$/.test(name)
      ? { ...schema, additionalProperties: false }
      : schema,
  ]);
  return { ...document, components: { ...document.components, schemas: Object.fromEntries(schemas) } };
}

function pointer(...steps: (string | number)[]): string {
  return steps.map((step) => `/${encodeURIComponent(String(step).replaceAll('/', '~1'))}`).join('');
}

/** Makes requests, and holds them and their responses against an OpenAPI document. */
export class Conformance {
  /** The operations that have been seen to succeed. */
  readonly seen = new Set<string>();
  private readonly ajv = new Ajv2020({ strict: false, allErrors: true, formats: { decimal: /^-?\d+(\.\d+)?$/ } });

  constructor(
    private readonly client: Client,
    readonly document: Parsed,
  ) {
    formats.default(this.ajv).addSchema(closed(document), 'api');
  }

  get operationIds(): string[] {
    return Object.values<Parsed>(this.document.paths).flatMap((item) =>
      Object.values<Parsed>(item).map((each) => each.operationId),
    );
  }

  problems(place: string, value: unknown): string {
    const validate = this.ajv.compile({ $ref: `api${place}` });
    return validate(value) ? '' : this.ajv.errorsText(validate.errors);
  }

  /** `line` is as `POST /api/books/`. */
  async exchange(line: string, status: number, request: RestRequest = {}): Promise<ClientResponse> {
    const [verb = '', target = ''] = line.split(' ');
    const method = verb.toLowerCase();
    const { pathname, searchParams } = new URL(target, this.client.url);
    const parameters = (template: string): number => template.split('{').length;
    const path = Object.keys(this.document.paths)
      .sort((one, other) => parameters(one) - parameters(other))
      .find((each) => new RegExp(`^${each.replace(/\{.*?\}/g, '[^/]+')}$`).test(pathname));
    const operation = this.document.paths[path ?? '']?.[method];
    expect(operation, line).toBeDefined();
    expect(
      operation.parameters.map(({ name }: Parsed) => name),
      line,
    ).toEqual(expect.arrayContaining([...searchParams.keys()]));

    const reply = await this.client.rest(verb, target, request);
    expect(reply.status, `${line}: ${reply.text}`).toBe(status);
    const at = `#${pointer('paths', path ?? '', method)}`;
    const json = pointer('content', 'application/json', 'schema');
    if (status < 300) this.seen.add(operation.operationId);
    if (status < 300 && request.json !== undefined)
      expect(this.problems(`${at}/requestBody${json}`, request.json), line).toBe('');

    const key = status < 300 && !operation.responses[status] ? '2XX' : status;
    const response = operation.responses[key];
    expect(response, `${line} may return ${status}`).toBeDefined();
    for (const header of Object.keys(response.headers ?? {}))
      expect(reply.headers.has(header), `${line} sends ${header}`).toBe(true);
    if (status === 204) expect(response.content).toBeUndefined();
    else if (reply.headers.has('Content-Disposition'))
      expect(Object.keys(response.content), line).toContain(reply.headers.get('Content-Type')?.split(';')[0]);
    else expect(this.problems((response.$ref ?? at + pointer('responses', key)) + json, reply.body), line).toBe('');
    return reply;
  }
}
