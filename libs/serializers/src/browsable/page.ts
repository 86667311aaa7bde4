import { STATUS_CODES } from 'node:http';
import { highlight } from './highlight.js';
import { type Content, markup } from './html.js';

interface PageParts {
  readonly title: string;
  readonly description: string | undefined;
  /** The path under which the script and the styles are served. */
  readonly assets: string;
  readonly trail: readonly { readonly label: string; readonly href: string | undefined }[];
  readonly formats: readonly { readonly label: string; readonly href: string }[];
  readonly url: string;
  /** What GET gave. Absent where the route only takes POST. */
  readonly answer: { readonly status: number; readonly body: unknown } | undefined;
  readonly controls: Content;
  readonly forms: Content;
}

/** The HTML of a whole page. */
export function pageOf({
  title,
  description,
  assets,
  trail,
  formats,
  url,
  answer,
  controls,
  forms,
}: PageParts): string {
  const status = answer?.status ?? 0;
  const hasForms = [forms].flat().some(Boolean);
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="robots" content="noindex">
<title>${title}</title>
<link rel="icon" href="${assets}/icon.svg">
<link rel="stylesheet" href="${assets}/page.css">
<script src="${assets}/page.js" defer></script>
</head>
<body>
<header><nav aria-label="Breadcrumbs">${trail.map(({ label, href }) => markup`<span>${href ? markup`<a href="${href}">${label}</a>` : label}</span>`)}</nav></header>
<main>
<div class="title"><h1>${title}</h1>${formats.map(({ label, href }) => markup`<a class="button" href="${href}">${label}</a>`)}</div>
${description && markup`<p>${description}</p>`}
<div class="columns">
<section>
${controls}
<div class="card">
<div class="request"><code>${answer ? 'GET' : 'POST'} ${url}</code><span class="status${status >= 400 && ' failed'}">${answer && `${status} ${STATUS_CODES[status] ?? ''}`}</span></div>
<pre tabindex="0">${answer ? highlight(answer.body) : markup`<span class="word">Send the form to see the answer.</span>`}</pre>
</div>
</section>
${hasForms && markup`<aside>${forms}</aside>`}
</div>
</main>
</body>
</html>
`.text;
}
