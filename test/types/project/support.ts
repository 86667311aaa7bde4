export { models as demo } from './generated/demo/serializers/index.js';
export { models } from './generated/test/serializers/index.js';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

/** `typeOf<A>().is<B>()` compiles only if the two are identical, down to `readonly` and `?`. */
export declare function typeOf<Actual>(...value: [] | [Actual]): {
  is<Expected>(this: Same<Actual, Expected> extends true ? unknown : { actual: Actual }): void;
};

declare module 'nest-serializers' {
  interface AuthUser {
    readonly id: number;
    readonly isStaff: boolean;
  }
}
