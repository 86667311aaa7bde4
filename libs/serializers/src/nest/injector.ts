import type { InjectionToken } from '@nestjs/common';
import {
  OPTIONAL_DEPS_METADATA,
  OPTIONAL_PROPERTY_DEPS_METADATA,
  PARAMTYPES_METADATA,
  PROPERTY_DEPS_METADATA,
  SELF_DECLARED_DEPS_METADATA,
} from '@nestjs/common/constants.js';
import type { ModuleRef } from '@nestjs/core';
import { cached, lazy } from '../common/cache.js';
import { DeclarationError } from '../common/declaration-error.js';
import { isRecord } from '../common/type-checks.js';
import type { Class, Row } from '../common/types.js';
import { lineage } from '../declare/registry.js';
import { metadataList } from './metadata-keys.js';

const nameOf = (token: unknown): string => (typeof token === 'function' ? token.name : String(token));

/** Makes the app's DTOs, validators and permissions. `ModuleRef.create` would see one module's providers only. */
export class Injector {
  private readonly instances = new Map<Class<unknown>, unknown>();
  private readonly provided: () => ReadonlySet<unknown>;

  constructor(
    private readonly moduleRef: ModuleRef,
    tokens: () => Iterable<unknown>,
  ) {
    this.provided = lazy(() => new Set(tokens()));
  }

  /** A provider from any module of the app. */
  get(given: unknown, place: string, optional = false): unknown {
    const token =
      isRecord(given) && typeof given.forwardRef === 'function'
        ? (given.forwardRef as () => unknown)()
        : given;
    if (!this.provided().has(token)) {
      if (optional) return undefined;
      throw new DeclarationError(
        place,
        `no module provides ${nameOf(token)}. Add it to the providers of one.`,
      );
    }
    try {
      return this.moduleRef.get(token as InjectionToken, { strict: false });
    } catch {
      throw new DeclarationError(
        place,
        `${nameOf(token)} is request-scoped or transient, and one instance serves every request here. Read the request from ctx.`,
      );
    }
  }

  /** The one instance of a class: the app's own if it is a provider, and else one that is made here. */
  instantiate<T>(type: Class<T>): T {
    return cached(this.instances, type, () =>
      this.provided().has(type) ? this.get(type, type.name) : this.create(type as Class),
    ) as T;
  }

  private create(type: Class): object {
    const tokens = [...metadataList(PARAMTYPES_METADATA, type)];
    for (const { index, param } of metadataList(SELF_DECLARED_DEPS_METADATA, type) as {
      index: number;
      param: unknown;
    }[])
      tokens[index] = param;
    // A subclass without a constructor of its own has a length of 0.
    const declaring = lineage(type).findLast(
      (ancestor) => ancestor.length > 0 || Reflect.hasOwnMetadata(PARAMTYPES_METADATA, ancestor),
    );
    const isKnown =
      declaring &&
      [PARAMTYPES_METADATA, SELF_DECLARED_DEPS_METADATA].some((key) =>
        Reflect.hasOwnMetadata(key, declaring),
      );
    if (declaring && (!isKnown || tokens.length < declaring.length)) {
      const fix =
        'Add @Injectable() to the class, and @Inject(Token) to each one where the compiler emits no type metadata.';
      throw new DeclarationError(type.name, `its constructor takes dependencies that cannot be told. ${fix}`);
    }
    const optional = metadataList(OPTIONAL_DEPS_METADATA, type);
    const args = Array.from(tokens, (token, index) => {
      const place = `${type.name}, constructor parameter ${index}`;
      if (token !== undefined && token !== Object) return this.get(token, place, optional.includes(index));
      if (optional.includes(index) || index >= (declaring?.length ?? 0)) return undefined;
      throw new DeclarationError(
        place,
        'has no class for its type. Add @Inject(Token), or break the import cycle.',
      );
    });
    const instance = new (type as new (...values: unknown[]) => Row)(...args);
    for (const { key, type: token } of metadataList(PROPERTY_DEPS_METADATA, type) as {
      key: string;
      type: unknown;
    }[]) {
      instance[key] = this.get(
        token,
        `${type.name}.${key}`,
        metadataList(OPTIONAL_PROPERTY_DEPS_METADATA, type).includes(key),
      );
    }
    return instance;
  }
}
