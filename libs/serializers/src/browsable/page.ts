import { STATUS_CODES } from 'node:http';
import { highlight } from './highlight.js';
import { attributes, type Content, markup } from './html.js';

/** A link, or only its text where it leads nowhere. */
export interface Link {
  readonly label: string;
  readonly href: string | undefined;
  /** Whether it leads to data, and not to a page. */
  readonly isRaw?: boolean;
}

interface PageParts {
  readonly title: string;
  readonly description: string | undefined;
  /** The path under which the script and the styles are served. */
  readonly assets: string;
  readonly trail: readonly Link[];
  /** Who is signed in, and the ways to sign in. */
  readonly user: Content;
  readonly signIn: Content;
  /** The links beside the title, and those below it. */
  readonly formats: readonly Link[];
  readonly actions: readonly Link[];
  readonly url: string;
  /** What GET gave. Absent where the route only takes POST. */
  readonly answer: { readonly status: number; readonly body: unknown } | undefined;
  /** The answer as tables. Without them, its JSON is open from the start. */
  readonly view: Content;
  /** The forms that stand beside the view, and those below it. */
  readonly beside: Content;
  readonly below: Content;
}

const button = ({ label, href, isRaw }: Link): Content =>
  markup`<a class="button"${attributes({ href, 'data-raw': isRaw })}>${label}</a>`;

function json({ answer, url, view }: PageParts): Content {
  if (!answer) return undefined;
  const { status, body } = answer;
  return markup`<details class="card" id="json"${attributes({ open: !view || status >= 400 })}><summary>JSON <code>GET ${url}</code> <span class="status${status >= 400 && ' failed'}">${status} ${STATUS_CODES[status]}</span></summary>
<pre tabindex="-1">${highlight(body)}</pre></details>`;
}

/** The HTML of a whole page. */
export function pageOf(parts: PageParts): string {
  const { title, description, assets, trail, formats, actions, view, beside, signIn } = parts;
  const isRefused = parts.answer?.status === 401;
  const answer = [view, json(parts)];
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="robots" content="noindex">
<title>${title}</title>
<link rel="icon" href="${assets}/icon.svg">
<link rel="stylesheet" href="${assets}/page.css">
<script src="${assets}/page.js" type="module"></script>
</head>
<body>
<header><div><nav aria-label="Breadcrumbs">${trail.map(({ label, href }) => markup`<span>${href ? markup`<a href="${href}">${label}</a>` : label}</span>`)}</nav>
<div class="user">${parts.user}</div></div></header>
<main>
<div class="title"><h1>${title}</h1>${formats.map(button)}</div>
${description && markup`<p class="about">${description}</p>`}
${actions.length > 0 && markup`<nav class="actions" aria-label="Actions">${actions.map(button)}</nav>`}
<div id="notice" role="status" tabindex="-1"></div>
${isRefused && signIn}
${beside ? markup`<div class="columns"><div>${answer}</div><div>${beside}</div></div>` : answer}
${parts.below}
${!isRefused && signIn}
</main>
</body>
</html>
`.text;
}
