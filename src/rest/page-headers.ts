import type Koa from 'koa';
import type { PageLinks } from './contracts.js';

/** For a body that has no room for the links to the pages beside it. */
export function setLinkHeader(ctx: Koa.Context, links: PageLinks | undefined): void {
  const targets = [links?.next && `<${links.next}>; rel="next"`, links?.previous && `<${links.previous}>; rel="prev"`];
  // An enveloped page may also be sent as CSV, and both ask for the header.
  for (const target of targets)
    if (target && !String(ctx.res.getHeader('Link')).includes(target)) ctx.append('Link', target);
}
