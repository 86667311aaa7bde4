import { GUARDS_METADATA } from '@nestjs/common/constants.js';
import { cached, lazy } from '../common/cache.js';
import { toList } from '../common/lists.js';
import { metadataList } from '../nest/metadata-keys.js';
import type { Route } from '../nest/routing/route-table.js';
import type { NestRuntime } from '../nest/runtime.js';
import { PermissionGuard } from '../viewsets/permission.guard.js';

// What a guard does cannot be known, so this goes by the metadata with which Nest apps usually steer one.

const LIFTS = /public|anonymous|skip.?auth|no.?auth|unprotected/i;
const NEEDS_ONE = /role|admin/i;
const NEEDS_ALL = /permission|polic|privilege|abilit|^scopes?$/i;

/** `Reflector.createDecorator` makes up such a key. */
const RANDOM_KEY = /^[\da-f]{21}$/;

/** What a decorator such as `@Roles('admin')` tells a guard to ask for. */
export class Mark {
  constructor(
    private readonly key: string,
    private readonly values: readonly unknown[],
  ) {}

  /** Its name in the audit, which a made-up key must not change. */
  get text(): string {
    const values = this.values.map((value) => (typeof value === 'object' ? 'an object' : nameOfValue(value)));
    return `${RANDOM_KEY.test(this.key) ? 'marked' : this.key} ${values.join('/')}`;
  }

  /** Whether a caller who meets this mark meets the other. One of the roles is enough, and permissions add up. */
  implies(other: Mark): boolean {
    const [fewer, more] = NEEDS_ALL.test(this.key) ? [other, this] : [this, other];
    return this.key === other.key && fewer.values.every((value) => more.values.includes(value));
  }
}

const nameOfValue = (value: unknown): string => (typeof value === 'function' ? value.name : String(value));

/** All that Nest's guards may ask at one route. */
export interface RouteGuards {
  /** The app's guards on the controller and the handler. */
  readonly own: readonly object[];
  /** The global ones, unless the route is marked as public. */
  readonly global: readonly object[];
  /** Whether those are known to keep callers out, since some other route has to be marked as public. */
  readonly globalRefuses: boolean;
  readonly marks: readonly Mark[];
}

/** Finds the guards of an app's routes. It reads nothing until it is asked. */
export class Guards {
  private readonly global: () => readonly object[];
  private readonly hasPublicRoute: () => boolean;
  private readonly keysByTarget = new Map<object, readonly string[]>();
  private readonly marks: Mark[] = [];
  private readonly byRoute = new Map<Route, RouteGuards>();

  constructor(runtime: NestRuntime, routes: readonly Route[]) {
    this.global = lazy(() => {
      const { config } = runtime.table();
      const scoped = config.getGlobalRequestGuards().flatMap(({ metatype }) => metatype ?? []);
      return [...config.getGlobalGuards(), ...scoped];
    });
    this.hasPublicRoute = lazy(() => routes.some((route) => this.isPublic(route)));
  }

  /** The guards of a route, and what it tells them. */
  of(route: Route): RouteGuards {
    return cached(this.byRoute, route, () => {
      const own = [route.controller, route.handler]
        .flatMap((target) => metadataList(GUARDS_METADATA, target) as object[])
        .filter((guard) => guard !== PermissionGuard);
      const global = this.global().length && !this.isPublic(route) ? this.global() : [];
      const marks = own.length || global.length ? this.marksOf(route) : [];
      return { own, global, globalRefuses: global.length > 0 && this.hasPublicRoute(), marks };
    });
  }

  private isPublic(route: Route): boolean {
    return this.metadataOf(route).some(([key, value]) => LIFTS.test(key) && value === true);
  }

  private marksOf(route: Route): Mark[] {
    return this.metadataOf(route).flatMap(([key, value]) => {
      const values = toList(value);
      if (LIFTS.test(key) || !value || !values.length) return [];
      if (RANDOM_KEY.test(key) && !values.every((each) => typeof each === 'string')) return [];
      // Equal marks are one object, so that their routes fall into one group.
      const mark = new Mark(key, values);
      const known = this.marks.find((other) => other.implies(mark) && mark.implies(other));
      if (!known) this.marks.push(mark);
      return [known ?? mark];
    });
  }

  /** The metadata that may be meant for a guard. A handler's replaces its controller's. */
  private metadataOf({ controller, handler }: Route): [string, unknown][] {
    const keysOf = (target: object): readonly string[] =>
      cached(this.keysByTarget, target, () =>
        Reflect.getMetadataKeys(target).filter(
          (key): key is string =>
            typeof key === 'string' &&
            [LIFTS, NEEDS_ONE, NEEDS_ALL, RANDOM_KEY].some((kind) => kind.test(key)),
        ),
      );
    return [...new Set([...keysOf(handler), ...keysOf(controller)])].map((key) => [
      key,
      Reflect.getMetadata(key, handler) ?? Reflect.getMetadata(key, controller),
    ]);
  }
}
