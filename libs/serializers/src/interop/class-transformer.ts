import type { SerializerContext } from '../common/context.js';
import { isList } from '../common/type-checks.js';
import type { Class, Row } from '../common/types.js';
import { lineage } from '../declare/registry.js';

/** The direction of input, as class-transformer's `TransformationType` numbers it. */
export const TO_CLASS = 0;
/** The direction of output. */
export const TO_PLAIN = 1;
type Direction = typeof TO_CLASS | typeof TO_PLAIN;

interface DecoratorOptions {
  readonly name?: string;
  readonly groups?: readonly string[];
  readonly since?: number;
  readonly until?: number;
  readonly toClassOnly?: boolean;
  readonly toPlainOnly?: boolean;
}

interface Decoration {
  readonly options?: DecoratorOptions;
}

type ByClass = ReadonlyMap<Class, ReadonlyMap<string | undefined, unknown>>;

/** The package has no public way to read its decorators. This is its `defaultMetadataStorage`. */
export interface TransformerStorage {
  findExposeMetadata(target: Class, name: string): Decoration | undefined;
  findExcludeMetadata(target: Class, name: string): Decoration | undefined;
  findTypeMetadata(target: Class, name: string): { typeFunction?: (help: Row) => unknown } | undefined;
  findTransformMetadatas(
    target: Class,
    name: string,
    direction: Direction,
  ): (Decoration & { transformFn(params: Row): unknown })[];
  getStrategy(target: Class): string;
  readonly _exposeMetadatas: ByClass;
  readonly _excludeMetadatas: ByClass;
  readonly _typeMetadatas: ByClass;
  readonly _transformMetadatas: ByClass;
}

/** Loads just the file of class-transformer that holds its decorators. Gives nothing if it is not installed. */
export async function loadTransformerStorage(): Promise<TransformerStorage | undefined> {
  const path = 'class-transformer/cjs/storage.js';
  const loaded = (await import(path).catch(() => undefined)) as
    { defaultMetadataStorage: TransformerStorage } | undefined;
  return loaded?.defaultMetadataStorage;
}

/** The decorated members of a class and its ancestors. The class's own decorators count as `undefined`. */
export function decoratedNames(storage: TransformerStorage, dto: Class): (string | undefined)[] {
  const maps = [
    storage._exposeMetadatas,
    storage._typeMetadatas,
    storage._transformMetadatas,
    storage._excludeMetadatas,
  ];
  return [
    ...new Set(lineage(dto).flatMap((type) => maps.flatMap((map) => [...(map.get(type)?.keys() ?? [])]))),
  ];
}

/** The groups of this request, from `@Serialize` or the caller's `context`. */
export const groupsOf = (ctx: SerializerContext): readonly string[] =>
  isList(ctx.groups) ? (ctx.groups as string[]) : [];

/** Whether the request's groups and version meet a decorator's. */
export function applies({ groups, since, until }: DecoratorOptions, ctx: SerializerContext): boolean {
  if (groups?.length && !groups.some((group) => groupsOf(ctx).includes(group))) return false;
  const version = since === undefined && until === undefined ? NaN : Number(ctx.version);
  return !(version < (since ?? -Infinity)) && !(version >= (until ?? Infinity));
}

function covers(decoration: Decoration | undefined, direction: Direction): boolean {
  const { toClassOnly = false, toPlainOnly = false } = decoration?.options ?? {};
  return !!decoration && (toClassOnly === toPlainOnly || toClassOnly === (direction === TO_CLASS));
}

/** Whether `@Expose` and `@Exclude` let a member through in one direction. */
export function passes(storage: TransformerStorage, dto: Class, name: string, direction: Direction): boolean {
  if (covers(storage.findExcludeMetadata(dto, name), direction)) return false;
  return (
    storage.getStrategy(dto) !== 'excludeAll' || covers(storage.findExposeMetadata(dto, name), direction)
  );
}

/** A member's `@Transform` functions for one direction, as one function. Gives nothing if it has none. */
export function transformer(storage: TransformerStorage, dto: Class, key: string, type: Direction) {
  const steps = storage.findTransformMetadatas(dto, key, type);
  if (!steps.length) return undefined;
  return (start: unknown, obj: Row, ctx: SerializerContext): unknown =>
    steps
      .filter(({ options = {} }) => applies(options, ctx))
      .reduce(
        (value, step) => step.transformFn({ value, key, obj, type, options: { groups: groupsOf(ctx) } }),
        start,
      );
}
