import { checkNames, DeclarationError } from '../common/declaration-error.js';
import type { Report } from '../common/report.js';
import type { CommonOptions } from '../nest/options.js';
import type { PermissionOption } from '../viewsets/permissions.js';

export interface SerializersOptions extends CommonOptions {
  /** For every viewset that has none of its own, and for the API root. */
  readonly permissions?: readonly PermissionOption[] | undefined;
  /** A browser gets a page for each viewset, with forms. */
  readonly browsable?: boolean | undefined;
  /** A route that lists the viewsets: at the prefix itself, or at the path given. On by default under `browsable`. */
  readonly apiRoot?: boolean | string | undefined;
  /** Makes the warnings of the start-up report stop the app, as its errors do. Nothing else changes. */
  readonly strict?: boolean | undefined;
}

const OPTION_NAMES: readonly (keyof SerializersOptions)[] = [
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
  'strict',
];

/** Checks the names of all the options, and the values that only the module reads. */
export function checkModuleOptions(options: SerializersOptions, report: Report): void {
  report.attempt(() => {
    checkNames('SerializersModule', 'option', Object.keys(options), OPTION_NAMES);
  });
  if (typeof (options.strict ?? false) !== 'boolean')
    report.error(new DeclarationError('SerializersModule', 'strict takes true or false.'));
}
