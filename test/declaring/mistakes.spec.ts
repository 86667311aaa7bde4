import { describe, expect, test } from 'vitest';
import { Controller, Get } from '@nestjs/common';
import {
  AfterSerialize,
  HyperlinkField,
  MethodField,
  ModelSerializer,
  RouteName,
  SerializerField,
  uniqueTogether,
  ValidateField,
} from 'nest-serializers';
import { dtoOf } from '../output/library.js';
import { startupError } from '../support/app.js';
import { models, useDatabase } from '../support/database.js';
import { serving } from './serving.js';

const db = useDatabase();
const NAMING = "Routes are named by a model's viewset, and by @RouteName().";

@Controller('named')
class NamedController {
  @Get(':shelf/:book') @RouteName('place') place() {}
}

const errorOf = (dto, parts) => startupError({ db, controllers: [serving(dto), NamedController], ...parts });

/** A DTO of Book whose member `v` has the decorator. */
function withMember(decorator) {
  class Dto extends ModelSerializer(models.Book, { fields: ['title'] }) {
    @decorator v() {}
  }
  return Dto;
}

describe('the app does not start with', () => {
  test.each([
    [{ fields: ['titel'] }, "Dto: unknown field 'titel'. Did you mean 'title'?"],
    [{ exclude: ['tag'] }, "Dto: unknown field in exclude: 'tag'. Did you mean 'tags'?"],
    [{ exclude: ['authorId'] }, "Dto: 'authorId' is shown as the relation 'author'. Exclude that instead."],
    [{ fields: ['id'], extra: { title: {} } }, "Dto: unknown field in extra: 'title'. Use one of: id."],
    [{ fields: ['id'], readOnly: ['ids'] }, "Dto: unknown field in readOnly: 'ids'. Did you mean 'id'?"],
    [{ feilds: ['id'] }, "Dto: unknown option 'feilds'. Did you mean 'fields'?"],
    [{}, "Dto: say which fields it has: fields: ['id', ...], fields: 'all', or exclude: [...]."],
    [
      { fields: '__all__' },
      "Dto: say which fields it has: fields: ['id', ...], fields: 'all', or exclude: [...].",
    ],
    [{ fields: 'all', depth: 11 }, 'Dto: depth is a whole number from 0 to 10.'],
    [{ fields: ['url'] }, "Dto: the field 'url' exists only under hyperlinked: true."],
    [
      { base: dtoOf(models.Tag, { fields: 'all' }) },
      'Dto: base is a DTO of Tag. Use a plain DTO, or one of Book.',
    ],
    [
      { base: undefined },
      'Dto: base is undefined. Its file probably imports this one: move it to a file of its own.',
    ],
    [
      { fields: ['id'], validators: [uniqueTogether(['titel'])] },
      "Dto: unknown field in uniqueTogether: 'titel'. Did you mean 'title'?",
    ],
    [
      { fields: ['id'], validators: [uniqueTogether(['tags'])] },
      "Dto: uniqueTogether takes columns and to-one relations of Book, and 'tags' is neither.",
    ],
    [
      { fields: ['author'], hyperlinked: true },
      "Dto.author: no route is named 'author-detail'. Use one of: place. " + NAMING,
    ],
  ])('the options %j', async (options, message) => {
    expect(await errorOf(dtoOf(models.Book, options))).toBe(message);
  });

  test.each([
    [
      'author',
      { serializer: () => dtoOf(models.Author, { fields: ['name'] }), owned: true },
      'other rows may share the same Author, so it cannot be owned. Use allowCreate or allowUpdate.',
    ],
    [
      'chapters',
      { onOmit: 'detach' },
      "Chapter.book is required, so a row cannot be detached. Use onOmit: 'delete' or 'keep'.",
    ],
    ['author', { onOmit: 'keep' }, "option 'onOmit' does nothing on this field. Remove it."],
    [
      'chapters',
      { serializer: () => dtoOf(models.Chapter, { fields: ['title'] }), allowCreate: true },
      'allowCreate and allowUpdate are for shared rows that are written as objects. Remove them, or set owned: false.',
    ],
    ['title', { maxLenght: 1 }, "unknown option 'maxLenght'. Did you mean 'maxLength'?"],
    ['title', { maxLength: '1' }, "option 'maxLength' takes a whole number."],
    ['title', { min: 1 }, "option 'min' does nothing on a field of type 'string'. Remove it."],
    ['title', { type: 'emial' }, "unknown type 'emial'. Did you mean 'email'?"],
    ['title', { pattern: '(' }, "pattern '(' is not a regular expression."],
    [
      'title',
      { minLength: 3, maxLength: 2 },
      'minLength is more than maxLength, so nothing could be sent. Change one.',
    ],
    ['title', { readOnly: true, writeOnly: true }, 'cannot be both readOnly and writeOnly. Remove one.'],
    [
      'title',
      { readOnly: true, writeOnly: false, required: true },
      'cannot be both readOnly and required. Remove one.',
    ],
    ['title', { type: 'hidden' }, 'a hidden field needs a default, as in default: currentUser.'],
    ['title', { display: true }, 'display shows the label of a choice, and there are no choices.'],
    [
      'title',
      { validators: [{}] },
      'a validator is a function, or a class or object with a validate(value, ctx) method.',
    ],
    [
      'title',
      { serializer: () => Object },
      'a serializer nests a relation or a Json column, and this is a String.',
    ],
    [
      'title',
      { type: 'list', child: { type: 'integer', validators: [Boolean] } },
      "a text column holds the items as one string, so their validators would not run. Use a FieldType for 'child'.",
    ],
    ['price', { min: 'low' }, "min 'low' is no value of this type."],
    ['price', { decimalPlaces: 7 }, 'decimalPlaces is more than maxDigits, which counts them too.'],
    [
      'price',
      { type: 'date' },
      "a column of type Decimal cannot store a 'date'. Use 'decimal' or 'integer' or 'bigint' or 'float' or 'choice', or make the field readOnly.",
    ],
    ['status', { choices: ['DRAFTS'] }, "unknown enum value in choices: 'DRAFTS'. Did you mean 'DRAFT'?"],
    ['updatedAt', { format: 'YYYY' }, "format 'YYYY' has no directive. Write it like '%Y-%m-%d %H:%M'."],
    ['author', { slug: 'nam' }, "slug 'nam' names no field of Author. Did you mean 'name'?"],
    ['author', { slug: 'password' }, 'would show Author.password, which is write-only. Use another column.'],
    [
      'author',
      { slug: 'profile.bio' },
      'its slug has no column of Author to find the row by. Use one, or make the field readOnly.',
    ],
    ['author', { slug: 'name', link: true }, 'choose one of slug and link.'],
    ['author', { link: 'plaec' }, "no route is named 'plaec'. Did you mean 'place'? " + NAMING],
    ['author', { many: true }, "the schema says that this is not a list. Remove 'many'."],
    [
      'author',
      { type: 'integer' },
      'a relation takes no type. Use slug, link or serializer, or a source that ends at a column.',
    ],
    [
      'author',
      { serializer: dtoOf(models.Author, { fields: 'all' }) },
      "option 'serializer' takes a function that returns the class, as in () => UserDto.",
    ],
    [
      'author',
      { serializer: () => undefined },
      'expects a DTO class, and got undefined. Check its import for a cycle.',
    ],
    [
      'author',
      { serializer: () => dtoOf(models.Tag, { fields: 'all' }) },
      'Dto is not a DTO of Author. Have it extend ModelSerializer(models.Author, ...).',
    ],
    ['tags', { orderBy: '-lable' }, "orderBy 'lable' names no field of Tag. Did you mean 'label'?"],
    ['chapters', { orderBy: 'book' }, "orderBy 'book' ends at a relation. Name one of its columns."],
  ])('%s given %j', async (name, options, problem) => {
    expect(await errorOf(dtoOf(models.Book, { fields: [name], extra: { [name]: options } }))).toBe(
      `Dto.${name}: ${problem}`,
    );
  });

  test.each([
    [
      SerializerField({ source: 'author.nmae' }),
      "source 'author.nmae' names no field of Author. Did you mean 'name'?",
    ],
    [
      SerializerField({ source: 'title.size' }),
      "source 'title.size' goes on past the column Book.title. End it there.",
    ],
    [SerializerField({ source: 'author.' }), "source 'author.' has an empty part."],
    [
      SerializerField({ source: '*' }),
      "source '*' would show the whole row, write-only columns too. Add a serializer, a format function or a FieldType.",
    ],
    [
      SerializerField({ source: 'tags.label', readOnly: false }),
      'its source makes it read-only: only a path through to-one relations to a column can be written. Take the input in a field of its own.',
    ],
    [
      SerializerField({ source: 'author.password' }),
      'Author.password is write-only. Remove the field, or add writeOnly: false to show it.',
    ],
    [SerializerField({ source: 'title' }), "writes 'title', as title does. Make one of them readOnly."],
    [
      SerializerField(),
      "has no column to take its type from. Give it one, as in @SerializerField({ type: 'integer' }).",
    ],
    [SerializerField({ type: 'choice' }), "has no choices. Add some, as in choices: ['a', 'b']."],
    [
      SerializerField({ type: 'integer', min: 2, max: 1 }),
      'min is more than max, so nothing could be sent. Change one.',
    ],
    [MethodField({ selct: {} }), "unknown option 'selct'. Did you mean 'select'?"],
    [
      MethodField({ select: { author: { select: { nmae: true } } } }),
      "select 'nmae' names no field of Author. Did you mean 'name'?",
    ],
    [
      MethodField({ select: { _count: { select: { tag: true } } } }),
      "unknown list in _count 'tag'. Did you mean 'tags'?",
    ],
    [
      AfterSerialize({ select: { titel: true } }),
      "select 'titel' names no field of Book. Did you mean 'title'?",
    ],
    [ValidateField('titel'), "unknown field in @ValidateField: 'titel'. Did you mean 'title'?"],
    [HyperlinkField({ route: 'plaec' }), "no route is named 'plaec'. Did you mean 'place'? " + NAMING],
    [
      HyperlinkField({ route: 'place' }),
      "route 'place' has the parameter :shelf. Say what fills it, as in params: { shelf: 'id' }.",
    ],
    [
      HyperlinkField({ route: 'place', params: { shelv: 'id' } }),
      "unknown parameter of route 'place': 'shelv'. Did you mean 'shelf'?",
    ],
    [
      HyperlinkField({ route: 'place', params: { shelf: 'tags.id' } }),
      "'tags.id' goes through a list, and so gives no single value for 'shelf'.",
    ],
  ])('the decorated member %#', async (decorator, problem) => {
    expect(await errorOf(withMember(decorator))).toBe(`Dto.v: ${problem}`);
  });

  test('a class that declares nothing', async () => {
    expect(await errorOf(class Empty {})).toBe(
      'ReportsController.list: Empty declares no fields. Extend ModelSerializer, or decorate its members with @SerializerField.',
    );
  });

  test('a model serializer and no client', async () => {
    expect(await errorOf(dtoOf(models.Tag, { fields: 'all' }), { db: undefined })).toBe(
      'Dto: needs the database. Name the client, as in SerializersModule.forRoot({ prisma: PrismaService }).',
    );
  });
});
