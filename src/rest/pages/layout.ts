import { createHash } from 'node:crypto';
import type { Account } from './account.js';
import { script, style } from './assets.js';
import { attributes, type Content, Html, html } from './html.js';
import { localUrl, type PageContext } from './page-context.js';

export interface PageLayout {
  readonly title: string;
  readonly account: Account;
  /** The items of the list beside the content. */
  readonly navigation: readonly Html[];
  readonly content: Content;
}

/** Inlined, so that a page is whole under any prefix, and allowed by its hash alone. */
function asset(text: string): { readonly inline: Html; readonly source: string } {
  return { inline: new Html(text), source: `'sha256-${createHash('sha256').update(text).digest('base64')}'` };
}

const STYLE = asset(style);
const SCRIPT = asset(script);

const POLICY = [
  "default-src 'none'",
  `style-src ${STYLE.source}`,
  `script-src ${SCRIPT.source}`,
  "connect-src 'self'",
  'img-src data:',
  "form-action 'self'",
  "base-uri 'none'",
  "frame-ancestors 'none'",
].join('; ');

const MARK = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><path fill="#2557d6" d="M1 1l6.2 2v10L1 15z"/><path fill="#d6459b" d="M15 1L8.8 3v10l6.2 2z"/></svg>`;
const ICON = `data:image/svg+xml,${encodeURIComponent(MARK)}`;

export function navigationItem(href: string, label: string, current = false): Html {
  return html`<li><a${attributes({ href, 'aria-current': current && 'page' })}>${label}</a></li>`;
}

export function apiTitle({ request: { options } }: PageContext): string {
  const { title = 'API' } = options.openApi || {};
  return title;
}

export function rootUrl({ request }: PageContext): string | undefined {
  return request.options.apiRoot === false ? undefined : localUrl(request.reverse('api-root'));
}

export function renderPage(page: PageContext, { title, account, navigation, content }: PageLayout): string {
  const { ctx, caller, options } = page.request;
  ctx.set({
    'Content-Security-Policy': POLICY,
    'Cache-Control': 'private, no-store',
    'Referrer-Policy': 'same-origin',
  });
  const docs = options.openApi !== false && localUrl(page.request.reverse('docs'));
  const scriptTexts = { 'data-bad-json': page.text('pageBadJson'), 'data-unreachable': page.text('pageUnreachable') };
  return html`<!doctype html>
<html lang="${caller.language}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="robots" content="noindex">
<title>${title} · ${apiTitle(page)}</title>
<link rel="icon" href="${ICON}">
<style>${STYLE.inline}</style>
</head>
<body${attributes(scriptTexts)}>
<a class="skip" href="#content">${page.text('pageSkip')}</a>
<header class="top">
<a class="brand"${attributes({ href: rootUrl(page) })}><img src="${ICON}" alt="" width="20" height="20">${apiTitle(page)}</a>
${docs && html`<a href="${docs}">${page.text('pageReference')}</a>`}
${account.status}
</header>
<div class="frame">
<nav class="side" aria-label="${page.text('pageResources')}"><ul>${navigation}</ul></nav>
<main id="content" tabindex="-1"><p class="flash" role="status"></p>
${content}
</main>
</div>
${account.dialog}
<script type="module">${SCRIPT.inline}</script>
</body>
</html>`.text;
}
