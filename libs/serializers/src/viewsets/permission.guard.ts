import { type CanActivate, type ExecutionContext, Inject, Injectable } from '@nestjs/common';
import { judgeOf } from './action-call.js';
import { Resources } from './resources.js';

/** The last guard of every route of a viewset: the app's own have set `request.user` by then. */
@Injectable()
export class PermissionGuard implements CanActivate {
  constructor(@Inject(Resources) private readonly resources: Resources) {}

  canActivate(context: ExecutionContext): boolean | Promise<boolean> {
    const { resources } = this;
    const resource = resources.byController.get(context.getClass());
    const session = resources.runtime.sessionOf(context);
    resources.screen?.(session);
    const judge = resource && judgeOf(resource, session);
    return judge?.check().then(() => true, resources.responder.rethrow) ?? true;
  }
}
