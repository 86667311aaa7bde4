const dto = (options, body = '') =>
  `export class Dto extends ModelSerializer(models.Book, ${options}) { ${body} }`;
const member = (body) => dto(`{ fields: ['title'] }`, body);
const extra = (given) => dto(`{ fields: ['title', 'author'], extra: ${given} }`);
const viewSet = (options, body = '') =>
  `${member('')} export class Books extends ModelViewSet(Dto, ${options}) { ${body} }`;

/** What is wrong, the code, and what the compiler must say of it. */
export const MISTAKES = [
  ['a field', dto(`{ fields: ['id', 'titel'] }`), `Did you mean '"title"'?`],
  ['an excluded field', dto(`{ exclude: ['titel'] }`), `Did you mean '"title"'?`],
  ['a read-only field', dto(`{ fields: 'all', readOnly: ['titel'] }`), `Did you mean '"title"'?`],
  ['an option', dto(`{ feilds: 'all' }`), `Did you mean to write 'fields'?`],
  ['a depth', dto(`{ fields: 'all', depth: 11 }`), `Type '11' is not assignable`],
  ['a field in extra', extra(`{ titel: { minLength: 1 } }`), `Did you mean to write 'title'?`],
  ['a second field in extra', extra(`{ title: {}, autor: {} }`), `'autor' is not a field of Book`],
  ['an option in extra', extra(`{ title: { minLenght: 1 } }`), `Did you mean to write 'minLength'?`],
  ['a second option in extra', extra(`{ title: { trim: true, mn: 1 } }`), `'mn' is not a field option`],
  ['the value of an option', extra(`{ title: { minLength: '1' } }`), `not assignable to type 'number'`],
  ['a type', extra(`{ title: { type: 'emial' } }`), `Did you mean '"email"'?`],
  ['a slug', extra(`{ author: { slug: 'nme' } }`), `Did you mean '"name"'?`],
  [
    'a validator of another type',
    extra(`{ title: { validators: [(value: Date) => value] } }`),
    `Type 'string' is not assignable to type 'Date'`,
  ],
  [
    'a field in an object validator',
    dto(`{ fields: 'all', validators: [(data) => data.titel] }`),
    `Did you mean 'title'?`,
  ],
  ['an option of a member', member(`@SerializerField({ maxLenght: 1 }) a!: string;`), `write 'maxLength'?`],
  [
    'a source',
    member(`@SerializerField({ source: 'author.nmae' }) a!: string;`),
    `'nmae' names no field of Author`,
  ],
  [
    'the start of a source',
    member(`@SerializerField({ source: 'autor.name' }) a!: string;`),
    `'autor' names no field of Book`,
  ],
  [
    'the source of a route parameter',
    member(`@HyperlinkField({ route: 'a', params: { id: 'di' } }) a!: string;`),
    `'di' names no field of Book`,
  ],
  [
    'a select',
    member(`@MethodField({ select: { tags: { select: { lable: true } } } }) a() {}`),
    `'lable' names no field of Tag`,
  ],
  [
    'a count',
    member(`@MethodField({ select: { _count: { select: { tgas: true } } } }) a() {}`),
    `'tgas' names no field of Book`,
  ],
  [
    'the select of a hook',
    member(`@AfterSerialize({ select: { titel: true } }) protected a() {}`),
    `'titel' names no field of Book`,
  ],
  ['the field of a hook', member(`@ValidateField('titel') protected a() {}`), `'titel' is not a field of`],
  ['an option of a viewset', viewSet(`{ serach: [] }`), `Did you mean to write 'search'?`],
  ['a filter', viewSet(`{ filter: { 'author.nmae': ['exact'] } }`), `'author.nmae' is not a path in Book`],
  ['a filter in a list', viewSet(`{ filter: ['titel'] }`), `Did you mean '"title"'?`],
  ['a lookup of a filter', viewSet(`{ filter: { title: ['icontain'] } }`), `Did you mean '"icontains"'?`],
  ['a search path', viewSet(`{ search: ['title', 'author.nme'] }`), `Did you mean '"author.name"'?`],
  ['a marked search path', viewSet(`{ search: ['^titel'] }`), `Did you mean '"^title"'?`],
  ['an ordering', viewSet(`{ ordering: ['titel'] }`), `Did you mean '"title"'?`],
  ['a default ordering', viewSet(`{ defaultOrdering: '-titel' }`), `Did you mean '"-title"'?`],
  [
    'a list of default orderings',
    viewSet(`{ ordering: ['id'], defaultOrdering: ['id', '-titel'] }`),
    `Did you mean '"-title"'?`,
  ],
  ['the path of a parent', viewSet(`{ parents: { author: 'author.nme' } }`), `Did you mean '"author.name"'?`],
  ['a lookup', viewSet(`{ lookup: 'titel' }`), `Did you mean '"title"'?`],
  ['an action', viewSet(`{ actions: ['retreive'] }`), `Did you mean '"retrieve"'?`],
  [
    'a column given to performCreate',
    viewSet(
      '{}',
      `performCreate(data: Input<typeof Dto>, ctx: SerializerContext) { return super.performCreate({ ...data, autorId: 1 }, ctx); }`,
    ),
    `Did you mean to write 'authorId'?`,
  ],
  [
    'a write-only field of the output',
    `export class Dto extends ModelSerializer(models.Author, { fields: 'all' }) {} export type T = Output<typeof Dto>['password'];`,
    `Property 'password' does not exist`,
  ],
  ['a model of ctx.db', `export const f = (ctx: SerializerContext) => ctx.db.boook;`, `Did you mean 'book'?`],
];

export const PREAMBLE = `import { AfterSerialize, HyperlinkField, type Input, MethodField, ModelSerializer, ModelViewSet, type Output,
  type SerializerContext, SerializerField, ValidateField } from 'nest-serializers';
import { models } from '../support.js';
`;
