/** The query parameters that the library reads, under the names that they have unless the app renames them. */
export const PARAMETER_NAMES = [
  'search',
  'ordering',
  'page',
  'page_size',
  'limit',
  'offset',
  'cursor',
  'fields',
  'omit',
  'expand',
  'format',
] as const;

/** The built-in name of a query parameter. */
export type ParameterName = (typeof PARAMETER_NAMES)[number];

/** The name that each built-in query parameter has in one app. */
export type ParameterNames = Readonly<Record<ParameterName, string>>;

/** The names in an app that renames none. */
export const DEFAULT_PARAMETERS = Object.fromEntries(
  PARAMETER_NAMES.map((name) => [name, name]),
) as ParameterNames;
