import { Injectable } from '@nestjs/common';
import {
  AfterSerialize,
  BeforeValidate,
  currentUser,
  HyperlinkField,
  type Input,
  MethodField,
  ModelSerializer,
  type Nested,
  OnCreate,
  OnUpdate,
  type RowOf,
  type SerializerContext,
  SerializerField,
  type UniqueTogether,
  uniqueTogether,
  ValidateField,
  ValidateObject,
  ValidationError,
  type Validator,
  type WriteOnly,
} from 'nest-serializers';
import { models } from './generated/serializers/index.js';
import { PrismaService } from './prisma.service.js';

@Injectable()
export class NotATag implements Validator<string> {
  constructor(private readonly prisma: PrismaService) {}

  async validate(label: string): Promise<void> {
    if (await this.prisma.tag.count({ where: { label } }))
      throw new ValidationError('A tag has it.', 'tagged');
  }
}

export class TagDto extends ModelSerializer(models.Tag, { fields: ['label'] }) {}
export class ProfileDto extends ModelSerializer(models.Profile, { fields: ['bio'] }) {}

const oneTitle: UniqueTogether = uniqueTogether(['book', 'title'], { message: 'That title is taken.' });

export class ChapterDto extends ModelSerializer(models.Chapter, { fields: ['number', 'title'] }) {}
export class LoneChapterDto extends ModelSerializer(models.Chapter, {
  fields: 'all',
  extra: { book: { slug: 'slug' } },
  validators: [oneTitle],
}) {}

type AuthorData = Partial<Input<typeof AuthorDto>>;

export class AuthorDto extends ModelSerializer(models.Author, {
  fields: ['id', 'name', 'email', 'password', 'level', 'profile', 'books'],
  extra: {
    name: { minLength: 3, validators: [NotATag, (name) => !name.startsWith('_')] },
    email: { visible: (ctx) => ctx.user },
    profile: { serializer: () => ProfileDto },
    books: { readOnly: true, slug: 'slug', where: () => ({ inPrint: true }), orderBy: '-price' },
  },
}) {
  @HyperlinkField({ route: 'author-detail' }) readonly url!: string;
  @HyperlinkField({ route: 'greeting', params: { who: 'name' } }) readonly greeting!: string;
  @SerializerField({ source: 'level', display: true }) readonly levelText!: string;
  @SerializerField({ type: 'string', writeOnly: true, required: false }) repeated?: WriteOnly<string>;

  @MethodField({ select: { _count: { select: { books: true } } }, type: 'integer' })
  bookCount(author: { _count: { books: number } }): number {
    return author._count.books;
  }

  @MethodField({ batch: true, select: { id: true } })
  async hashed(authors: { id: number }[], ctx: SerializerContext): Promise<boolean[]> {
    const rows = await ctx.db.author.findMany({ where: { password: { startsWith: 'hash:' } } });
    return authors.map(({ id }) => rows.some((row) => row.id === id));
  }

  @BeforeValidate()
  protected takeOldName({ penName, ...input }: Record<string, unknown>): object {
    return penName === undefined ? input : { ...input, name: penName };
  }

  @ValidateField('email')
  protected lowerCase(email: string | null): string | undefined {
    return email?.toLowerCase();
  }

  @ValidateObject()
  protected compare({ password, repeated = password }: AuthorData): void {
    if (password !== repeated) throw new ValidationError('The passwords differ.', 'mismatch');
  }

  @OnCreate()
  @OnUpdate()
  protected hash(
    data: AuthorData,
    _ctx: SerializerContext,
    save: (data: AuthorData) => Promise<object>,
  ): Promise<object> {
    return save({ ...data, password: data.password && `hash:${data.password.length}` });
  }
}

export class AuthorNameDto extends ModelSerializer(models.Author, {
  fields: ['id', 'name'],
  readOnly: true,
}) {}

export class BookDto extends ModelSerializer(models.Book, {
  fields: [
    'slug',
    'title',
    'genre',
    'price',
    'copies',
    'inPrint',
    'releasedOn',
    'printedAt',
    'meta',
    'sample',
    'author',
    'tags',
  ],
  extra: {
    title: { label: 'Title', helpText: 'As printed.', errorMessages: { blank: 'Say something.' } },
    price: { min: 0 },
    author: { expand: () => AuthorNameDto },
    tags: { serializer: () => TagDto, allowCreate: true, maxLength: 3 },
  },
}) {
  @SerializerField({ serializer: () => ChapterDto, onOmit: 'delete', required: false })
  chapters?: Nested<ChapterDto>[];
  @SerializerField({ source: 'author.name' }) readonly authorName!: string;

  @ValidateObject()
  protected dated(_data: object, { merged }: SerializerContext<RowOf<typeof BookDto>>): void {
    if (merged.printedAt && !merged.releasedOn)
      throw new ValidationError({ releasedOn: 'Give a date.' }, 'undated');
  }
}

export class BookLinkDto extends ModelSerializer(models.Book, {
  hyperlinked: true,
  fields: ['url', 'title', 'author'],
}) {
  @AfterSerialize({ select: { inPrint: true } })
  protected mark(output: { title: string }, book: { inPrint: boolean }): void {
    if (!book.inPrint) output.title += ' (out of print)';
  }
}

export class SlugDto extends ModelSerializer(models.Book, { fields: ['slug'] }) {}
export class PriceDto extends ModelSerializer(models.Book, {
  base: SlugDto,
  fields: ['slug', 'price'],
  readOnly: ['slug'],
}) {}
export class SampleDto extends ModelSerializer(models.Book, { fields: ['sample'] }) {}
export class DeepDto extends ModelSerializer(models.Profile, { exclude: ['id'], depth: 1 }) {}

export class NoteDto extends ModelSerializer(models.Note, {
  exclude: ['changedAt'],
  extra: {
    reader: { type: 'hidden', default: (ctx) => currentUser(ctx).name },
    book: { serializer: () => SlugDto, writeAs: 'key' },
  },
}) {}
