import { describe, expect, test } from 'vitest';
import { Inject, Injectable, Module, Optional } from '@nestjs/common';
import {
  BeforeValidate,
  MethodField,
  SerializerField,
  ValidateField,
  ValidateObject,
  ValidationError,
} from 'nest-serializers';
import { dtoWith, outcome, refused } from '../fields/outcome.js';
import { useApp } from '../support/app.js';
import { codes } from '../support/client.js';

@Injectable()
class Blocklist {
  has(word) {
    return Promise.resolve(word === 'spam');
  }
}

@Module({ providers: [Blocklist, { provide: 'SUFFIX', useValue: '!' }] })
class ExportsNothing {}

const app = useApp({ imports: [ExportsNothing] });

const refuse = (detail, code) => () => {
  throw new ValidationError(detail, code);
};

describe('the order of checks', () => {
  const step =
    (name) =>
    (_, { log, failing }) => {
      log.push(name);
      if (failing === name) throw new ValidationError('No.', 'no');
    };
  class Dto {
    @ValidateObject({ many: true }) list(...args) {
      step('list')(...args);
    }
    @ValidateObject() async whole(...args) {
      step('object')(...args);
    }
    @ValidateField('b') hookB(...args) {
      step('b hook')(...args);
    }
    @ValidateField('a') async hookA(...args) {
      step('a hook')(...args);
    }
    @BeforeValidate() before(...args) {
      step('before')(...args);
    }
    @SerializerField({ type: 'integer', validators: [step('a first'), step('a second')] }) a;
    @SerializerField({ type: 'integer', validators: [step('b first')] }) b;
  }

  test.each([
    [undefined, 'before, a first, a second, a hook, b first, b hook, object, list', undefined],
    ['before', 'before', { 0: { non_field_errors: ['no'] } }],
    ['a first', 'before, a first, a second, b first, b hook', { 0: { a: ['no'] } }],
    ['a hook', 'before, a first, a second, a hook, b first, b hook', { 0: { a: ['no'] } }],
    [
      'object',
      'before, a first, a second, a hook, b first, b hook, object',
      { 0: { non_field_errors: ['no'] } },
    ],
    [
      'list',
      'before, a first, a second, a hook, b first, b hook, object, list',
      { non_field_errors: ['no'] },
    ],
  ])('where %s fails', async (failing, steps, expected) => {
    const log = [];
    const { errors } = await app
      .of(Dto)
      .validate([{ a: 1, b: 2 }], { many: true, context: { log, failing } });
    expect([log.join(', '), codes(errors)]).toEqual([steps, expected]);
  });

  test('skips the validators and the hook of a value of the wrong type', async () => {
    const log = [];
    const { errors } = await app.of(Dto).validate({ a: 'x' }, { context: { log } });
    expect([log, codes(errors)]).toEqual([['before'], { a: ['invalid'], b: ['required'] }]);
  });
});

describe('a validator', () => {
  @Injectable()
  class NotBlocked {
    constructor(private readonly blocklist: Blocklist) {}
    async validate(word) {
      if (await this.blocklist.has(word)) throw new ValidationError('Blocked.', 'blocked');
    }
  }

  test.each([
    ['returns false', { validators: [() => false] }, 'a', refused('invalid')],
    ['does not replace the value', { validators: [() => 'other'] }, 'a', 'a'],
    [
      'is an object',
      {
        validators: [
          {
            most: 0,
            validate(text) {
              return text.length <= this.most;
            },
          },
        ],
      },
      'a',
      refused('invalid'),
    ],
    ['is a class with dependencies', { validators: [NotBlocked] }, 'spam', refused('blocked')],
    [
      'gives several messages',
      { validators: [refuse(['One.', { message: 'Two.', code: 'two' }], 'one')] },
      'a',
      refused('one', 'two'),
    ],
    [
      'is heard beside the others and the bounds',
      { maxLength: 1, validators: [NotBlocked, () => false] },
      'spam',
      refused('blocked', 'invalid', 'max_length'),
    ],
    ['is not shown null', { allowNull: true, validators: [() => false] }, null, null],
    ['is not shown blank text', { allowBlank: true, validators: [() => false] }, '', ''],
    ['is not shown a default', { default: 'a', validators: [() => false] }, undefined, 'a'],
    [
      'checks each item',
      { type: 'list', child: { type: 'string', validators: [NotBlocked] } },
      ['a', 'spam'],
      { errors: { 1: ['blocked'] } },
    ],
  ])('that %s', async (_, options, input, expected) => {
    expect(await outcome(app.of(dtoWith({ type: 'string', ...options })), input)).toEqual(expected);
  });

  test('does not have its bugs taken for bad input', async () => {
    const dto = dtoWith({ type: 'string', validators: [() => Promise.reject(new Error('Down.'))] });
    await expect(app.of(dto).validate({ v: 'a' })).rejects.toThrow('Down.');
  });
});

describe('a hook', () => {
  test('replaces what it was given by returning something', async () => {
    class Dto {
      @SerializerField() name: string;
      @SerializerField({ type: 'string', allowNull: true, default: 'none' }) note;
      @BeforeValidate() rename({ title, ...rest }) {
        return { name: title, ...rest };
      }
      @ValidateField('note') clear(note) {
        return note === 'none' ? null : `<${note}>`;
      }
      @ValidateObject() measure(data) {
        return { ...data, size: data.name.length };
      }
      @ValidateObject({ many: true }) reverse(items) {
        return items.toReversed();
      }
    }
    const { data } = await app
      .of(Dto)
      .validate([{ title: 'a' }, { title: ' bc ', note: null }], { many: true });
    expect(data).toEqual([
      { name: 'bc', note: '<null>', size: 2 },
      { name: 'a', note: null, size: 1 },
    ]);
  });

  test.each([
    ['Wrong.', { non_field_errors: ['own'] }],
    [
      { a: 'Wrong.', b: ['One.', 'Two.'] },
      { a: ['own'], b: ['own', 'own'] },
    ],
    [{ lines: { 2: { a: { message: 'Wrong.', code: 'deep' } } } }, { lines: { 2: { a: ['deep'] } } }],
  ])('of the object places the error %j', async (detail, expected) => {
    class Dto {
      @ValidateObject() check() {
        refuse(detail, 'own')();
      }
    }
    expect(codes((await app.of(Dto).validate({})).errors)).toEqual(expected);
  });

  test('runs on one instance, with dependencies from a module that exports nothing', async () => {
    let made = 0;
    @Injectable()
    class Dto {
      @Inject('SUFFIX') private readonly suffix;
      constructor(
        private readonly blocklist: Blocklist,
        @Optional() @Inject('ABSENT') private readonly absent = '?',
      ) {
        made++;
      }
      @SerializerField() word: string;
      @ValidateField('word') async check(word) {
        return (await this.blocklist.has(word)) ? this.absent : word;
      }
      @MethodField() loud({ word }) {
        return word + this.suffix;
      }
    }
    class Sub extends Dto {}
    for (const dto of [Dto, Dto, Sub]) {
      const { data } = await app.of(dto).validate({ word: 'spam' });
      expect(await app.of(dto).serialize(data)).toEqual({ word: '?', loud: '?!' });
    }
    expect(made).toBe(2);
  });
});

describe('input of the wrong shape', () => {
  const dto = dtoWith({ type: 'integer' });

  test.each([
    [[], false, { non_field_errors: ['invalid'] }],
    ['a', false, { non_field_errors: ['invalid'] }],
    [null, false, { non_field_errors: ['null'] }],
    [{ v: 1 }, true, { non_field_errors: ['not_a_list'] }],
    [[], true, undefined],
    [
      [{ v: 1 }, {}, 1, null],
      true,
      { 1: { v: ['required'] }, 2: { non_field_errors: ['invalid'] }, 3: ['null'] },
    ],
  ])('%j, with many: %j', async (input, many, expected) => {
    expect(codes((await app.of(dto).validate(input, { many })).errors)).toEqual(expected);
  });
});
