import type { Permission } from 'nest-serializers';

export const hasRole = (title: string): Permission => ({
  code: 'role_required',
  message: 'Your roles do not allow this.',
  hasPermission: async ({ db, user }) =>
    !!user && (await db.role.count({ where: { title, users: { some: { id: user.id } } } })) > 0,
});
