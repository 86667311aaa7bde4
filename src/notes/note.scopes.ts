import type { SerializerContext } from 'nest-serializers';

const owned = ({ user }: SerializerContext) => ({ ownerId: { in: user ? [user.id] : [] } });

/** Stated once, these hold wherever a note or a task is reached. */
export const noteScopes = {
  Note: owned,
  Task: (ctx: SerializerContext) => ({ note: owned(ctx) }),
};
