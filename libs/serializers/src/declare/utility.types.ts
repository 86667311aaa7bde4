import type { Class } from '../common/types.js';

export type Flat<T> = { [Key in keyof T]: T[Key] } & {};
export type Get<T, Key, Otherwise = never> = Key extends keyof T ? T[Key] : Otherwise;
export type Has<T, Key, Yes, No> = Key extends keyof T ? Yes : No;
// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- the one comparison that sees `readonly`
export type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
export type Instance<Thunk> = Thunk extends () => Class<infer Dto> ? Dto : never;
