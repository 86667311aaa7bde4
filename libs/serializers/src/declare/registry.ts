import { cached } from '../common/cache.js';
import type { Class, Row } from '../common/types.js';
import type { FieldOptions, ValidatorOption } from '../fields/options.js';
import type { Model } from '../schema/model.js';

export interface MethodOptions extends FieldOptions {
  readonly select?: Readonly<Row> | undefined;
  readonly batch?: boolean | undefined;
}

export interface LinkOptions extends Pick<FieldOptions, 'label' | 'helpText' | 'visible'> {
  readonly route: string;
  /** Route parameters by name, each with the source of its value. */
  readonly params?: Readonly<Record<string, string>>;
}

export type Member =
  | { readonly kind: 'field'; readonly options: FieldOptions; readonly designType: unknown }
  | { readonly kind: 'method'; readonly options: MethodOptions; readonly designType: unknown }
  | { readonly kind: 'link'; readonly options: LinkOptions };

export type Hook =
  | { readonly kind: 'before' | 'object' | 'list' | 'create' | 'update' }
  | { readonly kind: 'field'; readonly field: string }
  | { readonly kind: 'after' | 'afterList'; readonly select: Readonly<Row> | undefined };

export class UniqueTogether {
  constructor(
    readonly fields: readonly string[],
    readonly message: string | undefined,
  ) {}
}

/** `ModelSerializer`'s options, once their types have done their work. */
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
interface Declaration {
  readonly members: Map<string, Member>;
  readonly hooks: Map<string, Hook[]>;
  model?: { readonly model: Model; readonly options: ModelOptions };
}

const declarations = new WeakMap<object, Declaration>();

export function declarationOf(dto: object): Declaration {
  return cached(declarations, dto, () => ({ members: new Map(), hooks: new Map() }));
}

/** The class and its ancestors, the oldest first. */
export function lineage(dto: Class): Class[] {
  const parent = Object.getPrototypeOf(dto) as Class;
  return parent.prototype ? [...lineage(parent), dto] : [dto];
}

export function isDeclared(dto: unknown): dto is Class {
  return typeof dto === 'function' && lineage(dto as Class).some((type) => declarations.has(type));
}
