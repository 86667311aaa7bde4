import type { CommonOptions } from '../nest/options.js';
import type { PermissionOption } from '../viewsets/permissions.js';

export interface SerializersOptions extends CommonOptions {
  /** For every viewset that has none of its own, and for the API root. */
  readonly permissions?: readonly PermissionOption[] | undefined;
  /** A browser gets a page for each viewset, with forms. */
  readonly browsable?: boolean | undefined;
  /** A route that lists the viewsets: at the prefix itself, or at the path given. On by default under `browsable`. */
  readonly apiRoot?: boolean | string | undefined;
}

export const OPTION_NAMES: readonly (keyof SerializersOptions)[] = [
  'prisma',
  'prismaFor',
  'onBegin',
  'errorFormat',
  'envelope',
  'scopes',
  'permissions',
  'pagination',
  'limits',
  'timeZone',
  'baseUrl',
  'locale',
  'messages',
  'storage',
  'browsable',
  'apiRoot',
];
