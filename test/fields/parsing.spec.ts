import { describe, expect, test } from 'vitest';
import { useApp } from '../support/app.js';
import { dtoWith, outcome, refused } from './outcome.js';

const app = useApp();
const INVALID = refused('invalid');
const SAME = Symbol('the input');
const UUID = '825d7aeb-05a9-45b5-a5b7-05df87923cda';

/** For each field, inputs with their outcomes. */
function table(groups) {
  describe.each(groups)('%j', (options, cases) => {
    test.each(cases)('takes %j', async (input, expected) => {
      expect(await outcome(app.of(dtoWith(options)), input)).toEqual(expected === SAME ? input : expected);
    });
  });
}

const all = (expected, ...inputs) => inputs.map((input) => [input, expected]);

describe('as in DRF', () => {
  table([
    [
      { type: 'string' },
      [
        ['\x85a\x1f', 'a'],
        ['\u2028a\u3000', 'a'],
        ...all(SAME, '\ufeffa', '\u200ba', 'a\r\nb'),
        ['\x85', refused('blank')],
        ['\ud800', refused('surrogate_characters_not_allowed')],
        [1.5, '1.5'],
      ],
    ],
    [{ type: 'string', allowNull: true }, [['', refused('blank')]]],
    [
      { type: 'string', pattern: 'b' },
      [
        ['abc', SAME],
        ['ac', INVALID],
      ],
    ],
    [
      { type: 'email' },
      [
        ...all(SAME, 'a@[192.0.2.1]', '"a@b"@example.com', "o'neil@example.com", 'a@例え.jp'),
        ...all(
          INVALID,
          'a@b.c',
          'é@example.com',
          'a@example.com.',
          'a@ex_ample.com',
          'a.@example.com',
          'a@LOCALHOST',
        ),
      ],
    ],
    [
      { type: 'url' },
      [
        ...all(
          SAME,
          'http://localhost:8000/',
          'http://a:b@example.com',
          'http://[::1]:80/',
          'https://пример.рф',
          'http://example.com.',
        ),
        ...all(
          INVALID,
          'http://example',
          'http://example.com:',
          'http://1.2.3.256',
          'http://a_b.com',
          'ws://example.com',
          'javascript:alert(1)',
          'http://ex%61mplé.com',
        ),
      ],
    ],
    [{ type: 'slug' }, all(INVALID, 'é', 'a/b')],
    [
      { type: 'uuid' },
      [...all(UUID, UUID.toUpperCase(), `{${UUID}}`, `urn:uuid:{${UUID}}`), ...all(INVALID, `${UUID}0`, -1)],
    ],
    [
      { type: 'ip' },
      [
        ['::FFFF:102:304', '1.2.3.4'],
        ['1:0:0:2:0:0:0:3', '1:0:0:2::3'],
        ...all(INVALID, '01.2.3.4', '[::1]', '1.2.3.4:80'),
      ],
    ],
    [
      { type: 'integer' },
      [
        ...all(12, '12.', '012', '1_2', '１２', '١٢', '𝟙𝟚'),
        ['-0', 0],
        ...all(INVALID, '', '.0', '0x10', '1 000', '1__0', '²'),
        ['9'.repeat(1001), refused('max_string_length')],
      ],
    ],
    [{ type: 'float' }, [['1E-3', 0.001], ['+.5', 0.5], ...all(INVALID, '1e', '.', '1.5f')]],
    [
      { type: 'decimal', maxDigits: 5, decimalPlaces: 2 },
      [
        ['12e-1', '1.20'],
        ['-999.99', SAME],
        ['1.500', refused('max_decimal_places')],
        [0.1 + 0.2, refused('max_digits')],
        ['NaN', INVALID],
      ],
    ],
    [
      { type: 'decimal', allowNull: true },
      [
        [' ', null],
        ['123456789012345678901234567890.123', SAME],
      ],
    ],
    [
      { type: 'boolean' },
      [
        ...all(true, 'TRUE', 'T', 'Yes', 'ON'),
        ...all(false, 'False', 'N', 'Off'),
        ...all(INVALID, 'tRuE', 'null', '1.0', -1),
      ],
    ],
    [
      { type: 'date' },
      [['0099-01-01', SAME], ...all(INVALID, '1900-02-29', '0000-01-01', '20240330', '2024-03')],
    ],
    [
      { type: 'time' },
      [
        ['1:2:3', '01:02:03'],
        ['13:30:15.1234567', '13:30:15.123456'],
        ['13:30Z', '13:30:00'],
        ...all(INVALID, '24:00', '23:59:60', '13'),
      ],
    ],
    [
      { type: 'datetime' },
      [
        ['2024-3-5T1:2:3,5+0200', '2024-03-04T23:02:03.500Z'],
        ['9999-12-31T23:59:59-01:00', refused('overflow')],
        ...all(
          INVALID,
          '2024-03-30',
          '2024-03-30T24:00:00Z',
          '2024-03-30T10:00:00 +02:00',
          '2024-03-30T10:00+24:00',
          1711792800,
        ),
      ],
    ],
    [
      { type: 'duration' },
      [
        ['100:00:00', '4 04:00:00'],
        ['-01:00:00', '-1 23:00:00'],
        ['1 day, 2:00:00', '1 02:00:00'],
        ['3 days -04:05:06', '2 19:54:54'],
        ['PT0,5H', '00:30:00'],
        [1.5, '00:00:01.500000'],
        ...all(INVALID, '3 days 04:05', 'P1M', '1h', '1:2:3:4'),
      ],
    ],
    [
      { type: 'choice', choices: ['1', 2.5] },
      [[1, '1'], ['2.5', 2.5], ...all(refused('invalid_choice'), '01', ['1'], '__proto__')],
    ],
    [{ type: 'json' }, [[{ toStringTag: '[object Decimal]' }, SAME]]],
    [{ type: 'decimal' }, [[{ toStringTag: '[object Decimal]', toString: 1 }, INVALID]]],
    [{ type: 'list' }, [[[1, 'a', null], SAME]]],
    [
      { type: 'list', child: { type: 'string', maxLength: 1 }, maxLength: 1 },
      [
        [['xx', 'y'], { errors: { 0: ['max_length'] } }],
        [['x', 'y'], refused('max_length')],
      ],
    ],
    [
      { type: 'dict', child: { type: 'list', child: { type: 'integer' } }, allowEmpty: false },
      [
        [{ a: ['1'] }, { a: [1] }],
        [{ a: [1, 'x'], b: null }, { errors: { a: { 1: ['invalid'] }, b: ['null'] } }],
        [{}, refused('empty')],
        [[], refused('not_a_dict')],
      ],
    ],
  ]);
});

describe('where DRF would change or invent a value', () => {
  table([
    [
      { type: 'integer' },
      [
        ['9007199254740993', refused('max_value')],
        ['9007199254740991', 9007199254740991],
      ],
    ],
    [{ type: 'bigint' }, [[1e16, INVALID]]],
    [{ type: 'float' }, all(INVALID, 'nan', '1e400', true)],
    [{ type: 'decimal' }, [['1e999999999', refused('max_digits')]]],
    [{ type: 'uuid' }, all(INVALID, true, `0x${UUID.slice(2)}`)],
    [{ type: 'ip' }, [['fe80::1%eth0', INVALID]]],
    [{ type: 'time' }, all(INVALID, '1:30 PM', '13:30+02:00')],
    [{ type: 'duration' }, [...all(INVALID, '', 'P'), ['100000 00:00:00', refused('overflow')]]],
  ]);
});

describe('the options of a type', () => {
  table([
    [
      { type: 'bytes', minLength: 2, maxLength: 3 },
      [
        ['SGk', 'SGk='],
        ['SG\nk=', 'SGk='],
        ['-_8', '+/8='],
        ['SA==', refused('min_length')],
        ['SGVsbG8=', refused('max_length')],
        ...all(INVALID, 'S', 'SG!k', 1),
      ],
    ],
    [
      { type: 'bigint', min: '-1', max: '9007199254740993' },
      [
        ['9007199254740993', SAME],
        ['9007199254740994', refused('max_value')],
        [-2, refused('min_value')],
      ],
    ],
    [
      { type: 'date', min: '2024-01-01', max: new Date('2024-12-31') },
      [
        ['2024-12-31', SAME],
        ['2023-12-31', refused('min_value')],
        ['2025-01-01', refused('max_value')],
      ],
    ],
    [
      { type: 'time', min: '9:00', max: '17:00' },
      [
        ['10:00', '10:00:00'],
        ['17:00:00.5', refused('max_value')],
      ],
    ],
    [{ type: 'duration', max: '1:00:00' }, [['3601', refused('max_value')]]],
    [
      { type: 'date', format: '%d/%m/%Y' },
      [...all('05/03/2024', '5/3/2024', '2024-03-05'), ['31/02/2024', INVALID]],
    ],
    [
      { type: 'datetime', format: '%a %d %b %y, %I:%M %p %z' },
      [['Sat 30 Mar 24, 12:05 AM +0100', 'Fri 29 Mar 24, 11:05 PM +0000']],
    ],
    [{ type: 'time', format: '%H.%M' }, [['13:30', '13.30']]],
    [{ type: 'uuid', format: 'hex' }, [[UUID, UUID.replaceAll('-', '')]]],
    [{ type: 'uuid', format: 'urn' }, [[UUID, `urn:uuid:${UUID}`]]],
    [{ type: 'ip', format: 'ipv4' }, [['::1', INVALID]]],
    [
      { type: 'ip', format: 'ipv6' },
      [
        ['::ffff:1.2.3.4', SAME],
        ['1.2.3.4', INVALID],
      ],
    ],
    [{ type: 'integer', format: (value) => `#${value}` }, [['7', '#7']]],
    [{ type: 'string', pattern: /^a/gi }, all(SAME, 'Ab', 'ab')],
    [
      { choices: { Red: 'r', Green: 'g' } },
      [
        ['g', SAME],
        ['Green', refused('invalid_choice')],
      ],
    ],
    [
      { choices: { 0: 'Low', Low: 0 } },
      [
        ['0', 0],
        ['Low', refused('invalid_choice')],
      ],
    ],
    [{ type: 'date', choices: ['2024-03-30'] }, [['2024-03-30', SAME]]],
  ]);
});

describe('in another time zone', () => {
  const zoned = useApp({ options: { timeZone: 'America/New_York' } });

  test.each([
    [{}, '2024-01-15T10:00', '2024-01-15T15:00:00.000Z'],
    [{}, '2024-07-15T10:00', '2024-07-15T14:00:00.000Z'],
    [{}, '2024-07-15T10:00Z', '2024-07-15T10:00:00.000Z'],
    [{}, '2024-03-10T02:30', refused('make_aware')],
    [{}, '2024-11-03T01:30', refused('make_aware')],
    [{ format: '%Y-%m-%d %H:%M%z' }, '2024-07-15T10:00Z', '2024-07-15 06:00-0400'],
    [{ type: 'date' }, '2024-03-30', '2024-03-30'],
  ])('a datetime with %j takes %j as %j', async (options, input, expected) => {
    expect(await outcome(zoned.of(dtoWith({ type: 'datetime', ...options })), input)).toEqual(expected);
  });
});
