import fc from 'fast-check';

const awkward = fc.constantFrom(
  ...[
    '',
    ' ',
    '\0',
    '\ud800',
    '%',
    '\\',
    'null',
    'true',
    'NaN',
    '-0',
    '1',
    '1,2',
    '1e400',
    '2147483648',
    '9223372036854775808',
    '__proto__',
    'constructor',
  ],
  ...[
    '0000-00-00',
    '0001-01-01',
    '9999-12-31T23:59:59-23:59',
    '2024-02-30',
    '/api/v1/users/1',
    '/api/v1/users/%',
    'growing-ash',
    'x'.repeat(300),
  ],
);

/** A single value, often one that a parser or a database trips over. */
export const scalar = fc.oneof(
  awkward,
  fc.string({ unit: 'binary' }),
  fc.integer({ min: -1, max: 4 }),
  fc.double(),
  fc.boolean(),
  fc.constant(null),
);

const key = fc.constantFrom(
  'id',
  'text',
  'title',
  '$type',
  'set',
  'connect',
  'constructor',
  '__proto__',
  'toString',
  'length',
);

/** Such values, also in lists and in objects whose keys mean something to Prisma or to JavaScript. */
export const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    scalar,
    scalar,
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(key, tie('value'), { maxKeys: 3 }),
  ),
}));
