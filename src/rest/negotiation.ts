import type Koa from 'koa';
import Negotiator from 'negotiator';
import type { Renderer } from './contracts.js';

/** DRF serves a type that is listed with `q=0`, so here it is the last resort and no refusal. */
const LEAST_WEIGHT = 0.001;

/**
 * Keeps only each range's weight, because `charset` or `version` must not stop a match, and puts the ranges in the
 * renderers' order, because that order settles a tie.
 */
function plainRanges(accept: string, types: readonly string[]): string {
  return accept
    .toLowerCase()
    .split(',')
    .map((range) => {
      const [type = '', ...parameters] = range.split(';').map((part) => part.trim());
      const weight = Number(parameters.find((parameter) => /^q=\d*\.?\d+$/.test(parameter))?.slice(2) ?? 1);
      return { text: `${type};q=${Math.max(weight, LEAST_WEIGHT)}`, rank: types.indexOf(type) };
    })
    .sort((one, other) => one.rank - other.rank)
    .map(({ text }) => text)
    .join(',');
}

function accepted(renderers: readonly Renderer[], accept: string | undefined): Renderer | undefined {
  const [first] = renderers;
  if (!accept || accept === '*/*' || accept === first?.mediaType) return first;
  const types = renderers.map(({ mediaType }) => mediaType);
  const best = new Negotiator({ headers: { accept: plainRanges(accept, types) } }).mediaType(types);
  return renderers.find(({ mediaType }) => mediaType === best);
}

/** A named format outranks the Accept header, which many clients fix once for all their requests. */
export function standardNegotiation(
  renderers: readonly Renderer[],
  ctx: Koa.Context,
  format: string | undefined,
): Renderer | undefined {
  const renderer = accepted(renderers, ctx.req.headers.accept);
  return renderer && format !== undefined ? renderers.find((each) => each.format === format) : renderer;
}
