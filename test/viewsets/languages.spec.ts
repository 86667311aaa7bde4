import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Controller, ForbiddenException, Get, Post } from '@nestjs/common';
import { ApiError, Serialize, SerializerField, ValidationError, ValidBody } from 'nest-serializers';
import { ENGLISH } from '../../libs/serializers/src/common/messages.en.js';
import { CHINESE } from '../../libs/serializers/src/common/messages.zh.js';
import { startupError, useApp } from '../support/app.js';

function refuseRoot(value) {
  if (value === 'root') throw new ValidationError('That name is reserved.', 'reserved');
}

class FormDto {
  @SerializerField({ type: 'string', maxLength: 4, validators: [refuseRoot] }) name;
  @SerializerField({ type: 'list', child: { type: 'string' }, required: false }) tags;
  @SerializerField({
    type: 'integer',
    min: 1,
    required: false,
    errorMessages: { invalid: 'Digits, please.', min_value: { en: 'From {min}.', zh: '从 {min} 起。' } },
  })
  count;
}

@Controller()
class FormController {
  @Post('form')
  form(@ValidBody(FormDto) data) {
    return data;
  }

  @Get('forbidden')
  @Serialize(FormDto)
  forbidden() {
    throw new ForbiddenException();
  }

  @Get('closed')
  closed() {
    throw new ApiError(423, 'The shop is closed.', 'closed');
  }
}

const controllers = [FormController];
const messages = {
  en: { blank: 'Say something.' },
  zh: { reserved: '该名称已被保留。', closed: '已打烊。' },
  de: { required: 'Pflichtfeld.', max_length: 'Höchstens {max}.' },
};
const app = useApp({ controllers, options: { errorFormat: 'messages', messages } });
const speaking = (language) => app.with({ 'accept-language': language });

describe('the catalogues', () => {
  const placeholders = (catalogue) =>
    Object.fromEntries(Object.entries(catalogue).map(([key, text]) => [key, text.match(/\{\w+\}/g)?.sort()]));

  test('have the same messages, with the same placeholders', () => {
    expect(placeholders(CHINESE)).toStrictEqual(placeholders(ENGLISH));
  });

  test('have no message that was left in English', () => {
    expect(Object.values(CHINESE).filter((text) => !/\p{Script=Han}/u.test(text))).toEqual([]);
  });

  test('have no code that the manual lacks', () => {
    const page = readFileSync('docs/errors.md', 'utf8');
    const codes = Object.keys(ENGLISH).map((key) => key.split('.')[0]);
    expect(codes.filter((code) => code !== 'kind' && !page.includes(`\`${code}\``))).toEqual([]);
  });
});

test.each([
  ['zh-CN', '请提供此项。'],
  ['ZH-hans', '请提供此项。'],
  ['en;q=0.5, zh;q=0.8', '请提供此项。'],
  ['fr, zh;q=0.1', '请提供此项。'],
  ['de-AT', 'Pflichtfeld.'],
  ['zh;q=0', 'A value is required.'],
  ['fr, *', 'A value is required.'],
  ['__proto__, constructor;q=x,,;', 'A value is required.'],
])('Accept-Language: %s', async (language, message) => {
  expect((await speaking(language).post('/form', {})).body).toEqual({ name: [message] });
});

test.each([
  ['en', { name: '' }, { name: ['Say something.'] }],
  ['zh', { name: '' }, { name: ['此处不接受空白文本。'] }],
  ['de', { name: 'large', tags: 1 }, { name: ['Höchstens 4.'], tags: ['Send a list, not a number.'] }],
  ['zh', { name: 'root', tags: 1 }, { name: ['该名称已被保留。'], tags: ['请提供列表，而不是数字。'] }],
  ['de', { name: 'root' }, { name: ['That name is reserved.'] }],
  ['zh', { name: 'a', count: 'x' }, { count: ['Digits, please.'] }],
  ['zh', { name: 'a', count: 0 }, { count: ['从 1 起。'] }],
  ['en', { name: 'a', count: 0 }, { count: ['From 1.'] }],
])("in %s, %j gets the field's message, or else the app's, or else ours", async (language, body, errors) => {
  expect((await speaking(language).post('/form', body)).body).toEqual(errors);
});

test("Nest's stock exceptions and the app's own codes are translated", async () => {
  const { body, headers } = await speaking('zh').get('/forbidden');
  expect([body, headers.get('content-language'), headers.get('vary')]).toEqual([
    { detail: '你无权进行此操作。' },
    'zh',
    'Accept-Language',
  ]);
  expect(await speaking('zh').get('/closed')).toMatchObject({ status: 423, body: { detail: '已打烊。' } });
});

describe('locale', () => {
  const app = useApp({ controllers, options: { locale: 'zh-CN' } });

  test('is the language where the request names none on offer', async () => {
    const said = async (language) => (await app.post('/form', {}, { 'accept-language': language })).body.name;
    expect(await said('fr')).toEqual([{ message: '请提供此项。', code: 'required' }]);
    expect(await said('en-GB')).toEqual([{ message: 'A value is required.', code: 'required' }]);
  });

  test('can be given outside a request', async () => {
    const { errors } = await app.of(FormDto).validate({}, { context: { locale: 'en' } });
    expect(errors.name[0].message).toBe('A value is required.');
  });

  test('has to have messages', async () => {
    expect(await startupError({ options: { locale: 'fr' } })).toContain("no messages for the locale 'fr'");
  });
});
