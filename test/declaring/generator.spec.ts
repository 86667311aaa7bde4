import { describe, expect, test } from 'vitest';
import { readComment } from '../../libs/serializers/src/generator/annotation.js';
import { describeModels } from '../../libs/serializers/src/generator/describe.js';
import { models, provider } from '../support/database.js';

const fieldAt = (path) => models[path.split('.')[0]].fields.get(path.split('.')[1]);

describe('the generated models', () => {
  test('come from every file of the schema', () => {
    expect(Object.keys(models)).toEqual(expect.arrayContaining(['Book', 'Sample', 'Town']));
    expect(fieldAt('Sample.status').values).toEqual(fieldAt('Book.status').values);
  });

  test.each([
    ['Book', { dbName: 'books', delegate: 'book', key: ['id'], provider }],
    ['Country', { dbName: 'Country', key: ['code'] }],
    ['Shelving', { key: ['shelfId', 'bookId'] }],
    ['Street', { key: ['slug'] }],
    ['Town', { doc: 'A place with a */ in its comment.' }],
  ])('describe %s', (name, expected) => {
    expect(Object.fromEntries(Object.keys(expected).map((key) => [key, models[name][key]]))).toEqual(
      expected,
    );
  });

  test('name each unique key as Prisma and the database do', () => {
    expect(models.Book.uniques).toEqual([
      { columns: ['id'], primary: true },
      { columns: ['isbn'], dbName: 'one_book_per_isbn' },
      { columns: ['authorId', 'title'], name: 'authorId_title' },
    ]);
    expect(models.Region.uniques).toEqual([{ columns: ['nation', 'number'], name: 'code', primary: true }]);
  });

  test.each([
    ['Book.id', { type: 'Int', generated: 'autoincrement' }],
    ['Book.title', { type: 'String' }],
    ['Book.isbn', { type: 'String', dbName: 'isbn_code', nullable: true }],
    ['Book.updatedAt', { type: 'DateTime', dbName: 'updated_at', generated: 'updatedAt' }],
    ['Town.foundedAt', { type: 'DateTime', generated: 'now' }],
    ['Profile.bio', { type: 'String', default: '' }],
    ['Awkward.create', { type: 'Boolean', default: false }],
    ['Awkward.errors', { type: 'Int', default: 0 }],
    ['Author.name', { type: 'String', doc: 'As it is printed on the cover.', options: { maxLength: 40 } }],
    [
      'Sample.short',
      { type: 'String', nullable: true, native: provider === 'sqlite' ? undefined : ['VarChar', '5'] },
    ],
    [
      'Book.status',
      {
        type: 'Enum',
        default: 'DRAFT',
        values: [
          ['DRAFT', 'DRAFT'],
          ['PUBLISHED', 'in_print'],
          ['ARCHIVED', 'ARCHIVED'],
        ],
      },
    ],
    ...(provider === 'postgresql'
      ? [['Sample.labels', { type: 'String', list: true, native: ['VarChar', '5'] }]]
      : []),
  ])('describe the column %s', (path, expected) => {
    expect({ ...fieldAt(path), model: undefined }).toEqual({
      kind: 'column',
      name: path.split('.')[1],
      ...expected,
    });
  });

  test.each([
    ['Book.author', 'forward', 'Author.books', ['authorId'], ['id']],
    ['Author.books', 'reverse', 'Book.author', ['id'], ['authorId']],
    ['Author.mentor', 'forward', 'Author.pupils', ['mentorId'], ['id']],
    ['Author.pupils', 'reverse', 'Author.mentor', ['id'], ['mentorId']],
    ['Author.profile', 'reverse', 'Profile.author', ['id'], ['authorId']],
    ['Book.tags', 'manyToMany', 'Tag.books', ['id'], ['id']],
    ['Town.twins', 'manyToMany', 'Town.twinOf', ['id'], ['id']],
    ['Book.shelves', 'reverse', 'Shelving.book', ['id'], ['bookId']],
    ['Town.region', 'forward', 'Region.towns', ['regionNation', 'regionNumber'], ['nation', 'number']],
    ['Town.streets', 'reverse', 'Street.town', ['name'], ['townName']],
  ])('describe the relation %s', (path, ...expected) => {
    const { side, target, back, from, to } = fieldAt(path);
    expect([side, `${target.name}.${back.name}`, from, to]).toEqual(expected);
  });

  test('keep brackets, quotes and comment ends in annotations as they were written', () => {
    expect(fieldAt('Town.name').doc).toBe('Before.  After.');
    expect(fieldAt('Town.name').options).toEqual({ pattern: '^[^)(]+$', helpText: 'It\'s "quoted" })' });
    expect(fieldAt('Town.size').doc).toBe(
      'Ends a comment: */ `${code}` \\ and mail to admin@serializer.example',
    );
    expect(fieldAt('Town.size').options).toEqual({
      choices: [
        ['s', 'Small (*/)'],
        ['l', 'Large'],
      ],
      label: 'Extent',
    });
    expect(fieldAt('Street.town').options).toEqual({ label: 'Town' });
  });
});

describe('generating stops at', () => {
  test.each([
    '@serializer',
    '@serializer()',
    '@serializer(writeOnly: true)',
    '@serializer({ writeOnly: true }',
    '@serializer({ writeOnly: yes })',
    '@serializer { writeOnly: true }',
    '@serializer([1])',
    '@serializer({ pattern: /a/ })',
    '@serializer({ default: () => 1 })',
    '@serializer({ label: "open })',
    '@Serializer({ writeOnly: true })',
    '@serializers({ writeOnly: true })',
  ])('%s', (comment) => {
    expect(() => readComment('User.name', comment)).toThrow(
      'User.name: @serializer takes one object of plain values, such as @serializer({ maxLength: 32 }).',
    );
  });

  test('several annotations, which are told at once', () => {
    const field = (name) => ({ name, kind: 'scalar', type: 'Int', documentation: '@serializer(yes)' });
    const models = ['User', 'Post'].map((name) => ({ name, fields: [field('a'), field('b')] }));
    expect(() => describeModels({ models, enums: [], indexes: [] })).toThrow(
      /^User\.a: .*\nUser\.b: .*\nPost\.a: .*\nPost\.b: /,
    );
  });

  test('an annotation on a model', () => {
    const model = { name: 'User', documentation: '@serializer({ readOnly: true })', fields: [] };
    expect(() => describeModels({ models: [model], enums: [], indexes: [] })).toThrow(
      'User: @serializer is for fields. Put it on the line above one.',
    );
  });
});
