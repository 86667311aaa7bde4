import { checkNames, DeclarationError } from '../common/declaration-error.js';
import type { PermissionOption } from '../common/permission.js';
import type { Report } from '../common/report.js';
import type { CommonOptions } from '../nest/options.js';

/** The options of `SerializersModule`. */
export interface SerializersOptions extends CommonOptions {
  /**
   * The permissions of every viewset that has none of its own, and of the API root. By default anyone may do
   * anything.
   */
  readonly permissions?: readonly PermissionOption[] | undefined;
  /** Gives a browser a page for each viewset, with forms. The default is false. */
  readonly browsable?: boolean | undefined;
  /** The address of the app's own sign-in page, such as `/login`, to which the browsable API links. */
  readonly signInUrl?: string | undefined;
  /**
   * Adds a route that lists the viewsets: true puts it at the global prefix, and a string at that path below it. It
   * is on by default under `browsable`.
   */
  readonly apiRoot?: boolean | string | undefined;
  /** Makes the warnings of the start-up report stop the app, as its errors do. Nothing else changes. */
  readonly strict?: boolean | undefined;
}

const OPTION_NAMES: readonly (keyof SerializersOptions)[] = [
  'prisma',
  'prismaFor',
  'onBegin',
  'sql',
  'errorFormat',
  'envelope',
  'invalidStatus',
  'handleErrors',
  'challenge',
  'parameterNames',
  'formats',
  'softDelete',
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
  'signInUrl',
  'apiRoot',
  'strict',
];

/** Checks the names of all the options, and the values that only the module reads. */
export function checkModuleOptions(options: SerializersOptions, report: Report): void {
  report.attempt(() => {
    checkNames('SerializersModule', 'option', Object.keys(options), OPTION_NAMES);
  });
  const { signInUrl, browsable } = options;
  if (signInUrl !== undefined && (browsable === undefined || !/^(?:https?:\/\/|\/)[^#]*$/.test(signInUrl)))
    report.error(
      new DeclarationError(
        'SerializersModule',
        "signInUrl goes with browsable, and takes a path or an http address, such as '/login'.",
      ),
    );
  if (typeof (options.strict ?? false) !== 'boolean')
    report.error(new DeclarationError('SerializersModule', 'strict takes true or false.'));
}
