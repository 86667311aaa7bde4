import 'reflect-metadata';
import type { PermissionOption } from '../common/permission.js';
import type { Class } from '../common/types.js';
import type { RouteSignature } from '../runtime/web.js';

/** Nest's metadata that is a list, such as a handler's guards. */
export const metadataList = (key: string, target: object): readonly unknown[] =>
  (Reflect.getMetadata(key, target) as unknown[] | undefined) ?? [];

/** A typed key for one kind of metadata on a handler or a controller. */
export class MetadataKey<T> {
  private readonly key: symbol;
  /** Whether anything has this key. Reflection is slow, and an app has no use for most keys. */
  isUsed = false;

  constructor(name: string) {
    this.key = Symbol(name);
  }

  set(target: object, value: T): void {
    this.isUsed = true;
    Reflect.defineMetadata(this.key, value, target);
  }

  /** The value on the first of the targets that has one. Pass a handler before its controller. */
  get(...targets: readonly object[]): T | undefined {
    if (!this.isUsed) return undefined;
    for (const target of targets) {
      const value = Reflect.getMetadata(this.key, target) as T | undefined;
      if (value !== undefined) return value;
    }
    return undefined;
  }

  /** A decorator that stores the value on a class or a method. */
  decorator(value: T): ClassDecorator & MethodDecorator {
    return (target: object, _key?: string | symbol, descriptor?: PropertyDescriptor) => {
      this.set((descriptor?.value as object | undefined) ?? target, value);
    };
  }
}

/** The options of `@Serialize`. */
export interface SerializeOptions {
  /** For OpenAPI: the handler returns a list. Without it, a return type that is an array says so. */
  readonly many?: boolean;
  /** For OpenAPI: the handler returns a page of this paginator. */
  readonly page?: {
    /** The query parameters that the paginator reads. */
    readonly parameters?: readonly object[];
    /** The JSON Schemas of what its page has beside `results`. */
    readonly properties?: object;
  };
  /** The groups that class-transformer's `@Expose` and `@Transform` go by on this route. */
  readonly groups?: readonly string[];
}

/** What `@Serialize` was given. */
export const SERIALIZE = new MetadataKey<SerializeOptions & { readonly dto: Class }>('serialize');
/** What `@RouteName` was given. */
export const ROUTE_NAME = new MetadataKey<string>('route name');
/** What `@Permissions` was given. */
export const PERMISSIONS = new MetadataKey<readonly PermissionOption[]>('permissions');
/** What `@Accepts` was given. */
export const ACCEPTS = new MetadataKey<readonly string[]>('accepts');
/** What `@RawUpload` was given. */
export const RAW_UPLOAD = new MetadataKey<string>('raw upload');

/**
 * What a viewset says of a handler that it mounted. It is all under one key, since Nest copies each key for each
 * route.
 */
export interface Mounted {
  readonly action: string;
  readonly routeName: string | undefined;
  readonly signature: () => RouteSignature;
  /** Whether the action has a parameter with a decorator, such as `@Query()`. */
  readonly hasArguments: boolean;
}

/** Present on every handler that a viewset mounted. */
export const MOUNTED = new MetadataKey<Mounted>('mounted');
