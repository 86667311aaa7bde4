import 'reflect-metadata';
import type { Class } from '../common/types.js';
import type { RouteSignature } from '../runtime/web.js';

/** Nest's metadata that is a list, such as a handler's guards. */
export const metadataList = (key: string, target: object): readonly unknown[] =>
  (Reflect.getMetadata(key, target) as unknown[] | undefined) ?? [];

/** One kind of metadata on a handler or a controller. */
export class Mark<T> {
  private readonly key: symbol;

  constructor(name: string) {
    this.key = Symbol(name);
  }

  set(target: object, value: T): void {
    Reflect.defineMetadata(this.key, value, target);
  }

  /** From the first of the targets that has it. */
  get(...targets: readonly object[]): T | undefined {
    for (const target of targets) {
      const value = Reflect.getMetadata(this.key, target) as T | undefined;
      if (value !== undefined) return value;
    }
    return undefined;
  }

  decorator(value: T): ClassDecorator & MethodDecorator {
    return (target: object, _key?: string | symbol, descriptor?: PropertyDescriptor) => {
      this.set((descriptor?.value as object | undefined) ?? target, value);
    };
  }
}

export interface SerializeOptions {
  /** For OpenAPI: the handler returns a list. Without it, a return type that is an array says so. */
  readonly many?: boolean;
  /** For OpenAPI: the handler returns a page of this paginator. */
  readonly page?: { readonly parameters?: readonly object[]; readonly properties?: object };
  /** class-transformer's groups. */
  readonly groups?: readonly string[];
}

export const SERIALIZE = new Mark<SerializeOptions & { readonly dto: Class }>('serialize');
export const ROUTE_NAME = new Mark<string>('route name');
export const ACCEPTS = new Mark<readonly string[]>('accepts');
export const RAW_UPLOAD = new Mark<string>('raw upload');

/** What a viewset says of a handler that it mounted. It is one mark, since Nest copies each for every route. */
export interface Mounted {
  readonly action: string;
  readonly routeName: string | undefined;
  readonly signature: () => RouteSignature;
}

export const MOUNTED = new Mark<Mounted>('mounted');
