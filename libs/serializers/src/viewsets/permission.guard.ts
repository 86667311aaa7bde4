import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import { FromModule } from '../nest/without-module.js';
import { Judge } from '../runtime/judge.js';
import { judgeOf } from './action-call.js';
import { Resources } from './resources.js';

/** The last guard of every route of a viewset or under `@Permissions`: the app's own have set `request.user` by then. */
@Injectable()
export class PermissionGuard implements CanActivate {
  constructor(@FromModule(Resources) private readonly resources: Resources) {}

  canActivate(context: ExecutionContext): boolean | Promise<boolean> {
    const { resources } = this;
    const resource = resources.byController.get(context.getClass());
    const session = resources.runtime.sessionOf(context);
    if (resource) resources.screen?.(session);
    const rule = resource ? undefined : resources.ruleOfHandler(context.getClass(), context.getHandler());
    const judge = resource ? judgeOf(resource, session) : rule && new Judge(rule, session.ctx);
    const refuse = (error: unknown): never => resources.responder.rethrow(session, error);
    return judge?.check().then(() => true, refuse) ?? true;
  }
}
