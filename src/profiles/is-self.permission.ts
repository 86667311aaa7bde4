import type { Permission, SerializerContext } from 'nest-serializers';

export class IsSelf implements Permission<{ id: number }> {
  readonly message = 'Only its owner can change a profile.';
  readonly code = 'not_owner';

  hasObjectPermission(ctx: SerializerContext, user: { id: number }): boolean {
    return ctx.user?.id === user.id;
  }
}
