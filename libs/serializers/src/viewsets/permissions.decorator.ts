import { applyDecorators, UseFilters, UseGuards } from '@nestjs/common';
import type { PermissionOption } from '../common/permission.js';
import { RouteErrorFilter } from '../nest/error.filter.js';
import { PERMISSIONS } from '../nest/metadata-keys.js';
import { PermissionGuard } from './permission.guard.js';

/**
 * Says who may call a controller or one of its handlers, viewset or not. All the permissions must allow the request,
 * and those of a handler replace those of its class. They are asked after the app's own guards.
 *
 * @example
 * ```ts
 * @Controller('reports')
 * @Permissions(IsAuthenticated)
 * class ReportsController {
 *   @Get('public')
 *   @Permissions(AllowAny)
 *   summary() {
 *     return { open: true };
 *   }
 * }
 * ```
 */
export function Permissions(...permissions: PermissionOption[]): ClassDecorator & MethodDecorator {
  return applyDecorators(
    PERMISSIONS.decorator(permissions),
    UseGuards(PermissionGuard),
    UseFilters(RouteErrorFilter),
  );
}
