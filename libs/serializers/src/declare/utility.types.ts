import type { Class } from '../common/types.js';

/** The same object type, which an editor shows as one object and not as an intersection. */
export type Flat<T> = { [Key in keyof T]: T[Key] } & {};
/** The type of a property, or `Otherwise` if there is none. */
export type Get<T, Key, Otherwise = never> = Key extends keyof T ? T[Key] : Otherwise;
/** `Yes` if a type has a property, and otherwise `No`. */
export type Has<T, Key, Yes, No> = Key extends keyof T ? Yes : No;
/** Whether two types are identical. */
// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- the one comparison that sees `readonly`
export type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
/** The DTO that a function such as `() => UserDto` gives. */
export type Instance<Thunk> = Thunk extends () => Class<infer Dto> ? Dto : never;
