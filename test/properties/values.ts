import fc from 'fast-check';

export const text = (maxLength = 20) =>
  fc
    .string({ unit: 'binary', maxLength })
    .map((each) => each.replaceAll('\0', '').trim())
    .filter(Boolean);
export const instant = fc
  .date({ min: new Date('1000-01-01'), max: new Date('9999-12-31'), noInvalidDate: true })
  .map((date) => date.toISOString());
export const day = instant.map((each) => each.slice(0, 10));
export const clock = instant.map((each) => each.slice(11, 19));
export const duration = fc
  .tuple(fc.nat(9999), clock)
  .map(([days, time]) => (days ? `${days} ${time}` : time));
export const int32 = fc.integer();
export const int64 = fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map(String);
export const float = fc.double({ noNaN: true, noDefaultInfinity: true }).map((each) => each || 0);
export const money = fc
  .integer({ min: -99_999_999, max: 99_999_999 })
  .map((cents) => (cents / 100).toFixed(2));
export const base64 = fc.uint8Array({ minLength: 1 }).map((bytes) => Buffer.from(bytes).toString('base64'));
export const json = fc.jsonValue({ maxDepth: 3 }).map((value) => JSON.parse(JSON.stringify(value)));
