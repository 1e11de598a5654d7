import type Koa from 'koa';

/** The value of a parameter in the Accept header, as `4` in `application/json; indent=4`. */
export function acceptParameter(ctx: Koa.Context, name: string): string | undefined {
  const { accept } = ctx.req.headers;
  if (!accept?.includes(';')) return undefined;
  for (const parameter of accept.split(/[;,]/)) {
    const [key, value] = parameter.split('=', 2);
    if (value !== undefined && key?.trim().toLowerCase() === name.toLowerCase()) {
      return value.trim().replace(/^"(.*)"$/, '$1');
    }
  }
  return undefined;
}
