import type { SerializerContext } from 'nest-serializers';

/** Which rows of each model exist for a caller. Stated once, this holds wherever the model is reached. */
export const scopes = {
  // A note is its owner's alone, and a task goes with its note.
  Note: ({ user }: SerializerContext) => ({ ownerId: { in: user ? [user.id] : [] } }),
  Task: 'note',
  // All the rest is open, so that the demo can be tried without signing in. `/posts` serves the drafts too.
  Office: {},
  Department: {},
  Role: {},
  User: {},
  Post: {},
  Comment: {},
  Login: {},
};
