const TEXTS = ['plain', 'Two Words', 'a/b?c#d', '50%_\\', `it's "so"`, 'é😀中', 'x,y', '<b>&', 'a.b+c'];
const JSONS = [
  { a: [1, null, { b: 'c' }] },
  [],
  {},
  'text',
  0,
  false,
  [[1], 2.5],
  { $type: 'Raw', set: 1 },
  '{"a":1}',
];
const base64 = (...bytes) => Buffer.from(bytes).toString('base64');

function ordinaryTexts({ format, maxLength }, n) {
  const formatted = {
    uuid: `0000000${n}-aaaa-4bbb-8ccc-dddddddddddd`,
    date: `202${n}-0${n}-1${n}`,
    'date-time': `202${n}-0${n}-1${n}T0${n}:30:15.${n % 2 ? '000' : '250'}Z`,
    byte: base64(n, 255),
    xml: `<a>${n}</a>`,
    decimal: n % 2 ? `${n}.25` : `${n}`,
  };
  // A pattern admits only some of these. The first that fits is taken.
  return [
    formatted[format] ?? [...`${n}${TEXTS[n - 1]}`].slice(0, maxLength).join('').trim(),
    n % 3 ? `${n}` : `900719925474099${n}`,
    `${n}`,
    `0${n}:30:15`,
    `10.0.0.${n}`,
    formatted.uuid,
    n.toString(2).padStart(4, '0'),
  ];
}

/** Values that any client might send for a schema of the document. Each `n` from 1 to 9 gives others. */
export function ordinaryValues(schema, n) {
  if (schema.enum) return [schema.enum.filter((value) => value !== null).at(n % 3)];
  if (schema.anyOf)
    return schema.anyOf.flatMap((option) => ordinaryValues({ ...schema, anyOf: undefined, ...option }, n));
  switch (schema.type) {
    case 'string':
      return ordinaryTexts(schema, n);
    case 'integer':
      return [{ 8: schema.minimum, 9: schema.maximum }[n] ?? Math.max(schema.minimum ?? 0, 0) + n];
    case 'number':
      return [n + (n % 2 ? 0.1 : 0)];
    case 'boolean':
      return [n % 2 === 0];
    case 'array':
      return ordinaryValues(schema.items, n).map((item) => Array(n % 3).fill(item));
    default:
      return [JSONS[n - 1]];
  }
}

const EXTREME_TEXTS = {
  date: ['0001-01-01', '0099-12-31', '1969-12-31', '9999-12-31'],
  'date-time': [
    '0001-01-01T00:00:00Z',
    '1969-12-31T23:59:59Z',
    '2040-01-01T12:00:00+05:30',
    '9999-12-31T23:59:59.999Z',
  ],
  decimal: ['-0.01', '999.99', '0.000000001', '123456789012.12345678', '99999999999999999', '9'.repeat(40)],
  byte: ['', base64(0), base64(...Array(300).fill(200))],
};
const OTHER_TEXTS = [
  '',
  '..',
  'null',
  '\u0000',
  'é'.repeat(200),
  '-1',
  '9223372036854775807',
  '18446744073709551615',
  '23:59:59.999',
  '::1',
];

/** Values at the edges of what a schema of the document admits. The database may refuse them, but must not change them. */
export function extremeValues(schema) {
  if (schema.enum) return schema.enum;
  switch (schema.type) {
    case 'string':
      return EXTREME_TEXTS[schema.format] ?? OTHER_TEXTS;
    case 'integer':
      return [schema.minimum, schema.maximum, 0];
    case 'number':
      return [1.7e308, -1e39, 1e-300, 2 ** 63, 0];
    case 'boolean':
      return [true, false];
    case 'array':
      return extremeValues(schema.items).map((item) => [item]);
    default:
      return ['', 'null', 1e300, { '': '\u0000' }, [null], true];
  }
}
