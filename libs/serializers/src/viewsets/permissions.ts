import type { SerializerContext } from '../common/context.js';
import type { Permission } from '../common/permission.js';
import { isSafeMethod } from '../nest/http.js';

/** Allows everyone. Use it to open one viewset or action where the module's `permissions` would not. */
export class AllowAny implements Permission {
  /** Always true. */
  hasPermission(): boolean {
    return true;
  }
}

/** Allows callers for whom a guard has set `request.user`. Others get 401. */
export class IsAuthenticated implements Permission {
  /** Whether there is a `ctx.user`. */
  hasPermission(ctx: SerializerContext): boolean {
    return !!ctx.user;
  }
}

/** Allows everyone to read, and only signed-in callers to write. */
export class IsAuthenticatedOrReadOnly implements Permission {
  /** Whether there is a `ctx.user`, or the method is GET, HEAD or OPTIONS. */
  hasPermission(ctx: SerializerContext): boolean {
    return !!ctx.user || isSafeMethod(ctx.request?.method ?? 'GET');
  }
}
