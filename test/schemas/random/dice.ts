import { createHash } from 'node:crypto';

/** Random choices that depend on nothing but the seed. */
export function diceFor(seed) {
  let rolls = 0;
  const next = () => createHash('md5').update(`${seed}/${rolls++}`).digest().readUInt32LE() / 2 ** 32;
  const between = (low, high) => low + Math.floor(next() * (high - low + 1));
  return {
    between,
    chance: (probability) => next() < probability,
    /** One of the items, or `undefined` if there are none. */
    pick: (items) => items[between(0, items.length - 1)],
    shuffled: (items) =>
      items
        .map((item) => [next(), item])
        .sort(([a], [b]) => a - b)
        .map(([, item]) => item),
  };
}

/** The numbers that a text such as `1-300` or `4,9-12` stands for. */
export function seedsIn(text) {
  return text.split(',').flatMap((part) => {
    const [first, last = first] = part.split('-').map(Number);
    if (!Number.isInteger(first) || !(last >= first)) throw new Error(`'${part}' is not a range of seeds.`);
    return Array.from({ length: last - first + 1 }, (_, index) => first + index);
  });
}
