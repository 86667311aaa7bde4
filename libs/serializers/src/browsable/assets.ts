import { own } from '../common/properties.js';
import type { NestRuntime } from '../nest/runtime.js';
import { SCRIPT, STYLES } from './generated/assets.js';

const ICON =
  '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><rect width="16" height="16" rx="4" fill="#1f5fd1"/></svg>';

const ASSETS: Readonly<Record<string, { readonly type: string; readonly text: string }>> = {
  'page.js': { type: 'text/javascript', text: SCRIPT },
  'page.css': { type: 'text/css', text: STYLES },
  'icon.svg': { type: 'image/svg+xml', text: ICON },
};

const FOLDER = '/_browsable';

/** The script, the style sheet or the icon that a path names, if any. */
export function assetAt(path: string): (typeof ASSETS)[string] | undefined {
  const at = path.lastIndexOf(`${FOLDER}/`);
  return at < 0 ? undefined : own(ASSETS, path.slice(at + FOLDER.length + 1));
}

/** The path under which a page finds them. */
export function assetFolder(runtime: NestRuntime): string {
  const prefix = runtime.table().config.getGlobalPrefix();
  return runtime.web.basePath + encodeURI(prefix.replace(/^\/?(?=.)/, '/').replace(/\/$/, '')) + FOLDER;
}
