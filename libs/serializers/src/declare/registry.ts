import { cached } from '../common/cache.js';
import type { SerializerContext } from '../common/context.js';
import type { Class, Row } from '../common/types.js';
import type { FieldOptions, ValidatorOption } from '../fields/options.js';
import type { Model } from '../schema/model.js';

/** `@MethodField`'s options, without the type parameters that only check them. */
export interface MethodOptions extends FieldOptions {
  readonly select?: Readonly<Row> | ((ctx: SerializerContext) => unknown) | undefined;
  readonly batch?: boolean | undefined;
}

/** The options of `@HyperlinkField`. */
export interface LinkOptions extends Pick<FieldOptions, 'label' | 'helpText' | 'visible'> {
  /** The route's name: `<viewset>-detail`, `<viewset>-list`, `<viewset>-<action>`, or one from `@RouteName`. */
  readonly route: string;
  /** For each of the route's parameters, the path to its value in the row, as in `{ id: 'author.id' }`. */
  readonly params?: Readonly<Record<string, string>>;
}

/** A member that a decorator makes into a field. `designType` is what the compiler's metadata says of it. */
export type Member =
  | { readonly kind: 'field'; readonly options: FieldOptions; readonly designType: unknown }
  | { readonly kind: 'method'; readonly options: MethodOptions; readonly designType: unknown }
  | { readonly kind: 'link'; readonly options: LinkOptions };

/** What a decorator says of the method that it makes into a hook. */
export type Hook =
  | { readonly kind: 'before' | 'object' | 'list' | 'create' | 'update' | 'delete' }
  | { readonly kind: 'field'; readonly field: string }
  | { readonly kind: 'after' | 'afterList'; readonly select: Readonly<Row> | undefined };

/** The rule that `uniqueTogether()` makes. */
export class UniqueTogether {
  constructor(
    /** The fields in which no two rows may all agree. */
    readonly fields: readonly string[],
    /** The message, if it is not the built-in one. */
    readonly message: string | undefined,
  ) {}
}

/** `ModelSerializer`'s options, without the type parameters that only check them. */
export interface ModelOptions {
  readonly fields?: readonly string[] | 'all' | undefined;
  readonly exclude?: readonly string[] | undefined;
  readonly depth?: number | undefined;
  readonly base?: Class | undefined;
  readonly hyperlinked?: boolean | undefined;
  readonly extra?: Readonly<Record<string, FieldOptions | undefined>> | undefined;
  readonly readOnly?: readonly string[] | boolean | undefined;
  readonly validators?: readonly (ValidatorOption | UniqueTogether)[] | undefined;
}

/** What one class itself declares, without what it inherits. */
export interface Declaration {
  readonly members: Map<string, Member>;
  readonly hooks: Map<string, Hook[]>;
  /** What its decorators found wrong. It is kept for the start-up report, since a throw would hide every other mistake. */
  readonly mistakes: unknown[];
  model?: { readonly model: Model; readonly options: ModelOptions };
}

const declarations = new WeakMap<object, Declaration>();

/** What a class itself declares. Decorators add to it. */
export function declarationOf(dto: object): Declaration {
  return cached(declarations, dto, () => ({ members: new Map(), hooks: new Map(), mistakes: [] }));
}

/** The class and its ancestors, the oldest first. */
export function lineage(dto: Class): Class[] {
  const parent = Object.getPrototypeOf(dto) as Class;
  return parent.prototype ? [...lineage(parent), dto] : [dto];
}

/** Whether a value is a class that extends `ModelSerializer` or has one of our decorators. */
export function isDeclared(dto: unknown): dto is Class {
  return typeof dto === 'function' && lineage(dto as Class).some((type) => declarations.has(type));
}
