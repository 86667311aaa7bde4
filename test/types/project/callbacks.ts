import { Controller, Injectable } from '@nestjs/common';
import {
  Action,
  AfterSerialize,
  and,
  BeforeValidate,
  currentUser,
  type Decimal,
  type Input,
  IsAuthenticated,
  ModelSerializer,
  ModelViewSet,
  not,
  OnCreate,
  OnUpdate,
  or,
  type Output,
  type Permission,
  type RowOf,
  type SerializerContext,
  SerializerField,
  SerializersModule,
  uniqueTogether,
  ValidateField,
  ValidateObject,
  ValidationError,
  type Validator,
} from 'nest-serializers';
import type { Book, Prisma } from './generated/test/prisma/client.js';
import { models, typeOf } from './support.js';

@Injectable()
export class NotTaken implements Validator<string> {
  async validate(title: string, ctx: SerializerContext) {
    return !(await ctx.db.book.count({ where: { title } }));
  }
}

function positive(price: Decimal): void {
  if (price.lte(0)) throw new ValidationError('Too low.', 'too_low');
}

export class BookDto extends ModelSerializer(models.Book, {
  fields: ['id', 'title', 'price', 'status', 'publisher', 'tags'],
  extra: {
    title: { validators: [NotTaken, (title) => title.length > 1], default: (ctx) => `By ${ctx.user?.id}` },
    price: { validators: [positive], errorMessages: { required: 'Name a price.' } },
    publisher: {
      validators: [(publisher) => publisher.countryCode !== null],
      where: async (ctx) => ({ id: { lt: await ctx.db.book.count() } }),
    },
    tags: { validators: [(tags) => tags.every(({ label }) => label)], orderBy: { label: 'desc' } },
  },
  validators: [
    uniqueTogether(['title', 'publisher']),
    (data) => data.status !== 'PUBLISHED' || data.price?.gt(0),
    (data: { copies: number }) => data.copies < 9,
    (data: { title: string }, ctx) => data.title !== ctx.action,
  ],
}) {
  @SerializerField({ type: 'integer', validators: [(copies: number) => copies > 0] }) copies!: number;
  @SerializerField({ type: 'integer', validators: [(pages) => pages.toFixed() !== '13'] }) pages!: number;
  @SerializerField({ validators: [NotTaken, (text) => text.startsWith('A')] }) subtitle!: string;
  @SerializerField({ source: 'updatedAt', format: (at: Date) => at.getFullYear() }) readonly year!: number;

  @BeforeValidate()
  protected rename(input: Record<string, unknown>) {
    return { title: input.name, ...input };
  }

  @ValidateField('title')
  protected trim(title: string, ctx: SerializerContext<Book>) {
    return ctx.instance?.status === 'ARCHIVED' ? ctx.instance.title : title.trim();
  }

  @ValidateObject()
  protected compare(data: Input<typeof BookDto>, ctx: SerializerContext<Book>) {
    return ctx.merged.isbn ? data : { ...data, title: ctx.reverse('book-detail', { id: 1 }) };
  }

  @ValidateObject({ many: true })
  private few(items: Input<typeof BookDto>[]) {
    if (items.length > 3) throw new ValidationError({ title: ['Too many.'] });
  }

  @AfterSerialize({ select: { isbn: true } })
  protected amend(output: Output<typeof BookDto>, row: Pick<Book, 'isbn'>) {
    return { ...output, isbn: row.isbn };
  }

  @OnCreate()
  @OnUpdate()
  protected async log(
    data: Input<typeof BookDto>,
    ctx: SerializerContext,
    save: (data: Input<typeof BookDto>) => Promise<Book>,
  ) {
    const book = await save(data);
    await ctx.db.chapter.create({ data: { bookId: book.id, position: 1, title: data.title } });
    return book;
  }
}

export class IsAuthor implements Permission<Book> {
  hasObjectPermission(ctx: SerializerContext, book: Book) {
    return book.authorId === ctx.user?.id;
  }
}

export class IsStaff implements Permission {
  hasPermission(ctx: SerializerContext) {
    return ctx.user?.isStaff;
  }
}

export class ReasonDto {
  @SerializerField() reason!: string;
}

@Controller('books')
export class BooksController extends ModelViewSet(BookDto, {
  permissions: {
    default: [or(IsStaff, and(IsAuthenticated, not(IsAuthor)))],
    list: [{ hasPermission: (ctx) => ctx.user?.id === 1 }],
  },
  filter: { 'author.mentor.name': ['exact', 'icontains'], price: ['gte'], year: ['exact'] },
  search: ['^title', '=tags.label'],
  ordering: ['title', 'author.name'],
  defaultOrdering: ['-price', 'title'],
  lookup: 'isbn',
}) {
  constructor(readonly checker: NotTaken) {
    super();
  }

  protected override scope(ctx: SerializerContext): Prisma.BookWhereInput {
    return ctx.user?.isStaff ? {} : { authorId: currentUser(ctx).id };
  }

  protected override serializerFor(ctx: SerializerContext) {
    return ctx.version === '2' ? BookDto : super.serializerFor(ctx);
  }

  protected override performCreate(data: Input<typeof BookDto>, ctx: SerializerContext) {
    return super.performCreate({ ...data, authorId: currentUser(ctx).id }, ctx);
  }

  protected override async performUpdate(data: Partial<Input<typeof BookDto>>, ctx: SerializerContext<Book>) {
    const book = await super.performUpdate({ ...data, author: ctx.user, isbn: null }, ctx);
    typeOf(book).is<RowOf<typeof BookDto>>();
    return book;
  }

  protected override async performDestroy(book: Book, ctx: SerializerContext) {
    await ctx.db.book.update({ where: { id: book.id }, data: { status: 'ARCHIVED' } });
  }

  override async retrieve(ctx: SerializerContext) {
    return { ...(await super.retrieve(ctx)), at: Date.now() };
  }

  @Action({ detail: true, method: 'post', serializer: ReasonDto })
  async archive(ctx: SerializerContext) {
    const [book, data] = [await this.getObject(ctx), await this.getData<typeof ReasonDto>(ctx)];
    return { reason: `${book.title}: ${data.reason}` };
  }
}

@Controller('drafts')
export class DraftsController extends ModelViewSet(BookDto, {
  filter: ['status', 'author.name'],
  ordering: ['title'],
  defaultOrdering: '-author.name',
}) {
  protected override async scope(ctx: SerializerContext) {
    return { status: 'DRAFT', authorId: (await ctx.db.author.findFirstOrThrow()).id };
  }

  protected override performUpdate(data: Input<typeof BookDto>, ctx: SerializerContext) {
    return super.performUpdate({ ...data, status: 'DRAFT' }, ctx);
  }
}

export const configured = SerializersModule.forRoot({
  scopes: {
    Book: (ctx): Prisma.BookWhereInput => ({ authorId: ctx.user?.id ?? -1 }),
    Tag: { label: { not: '' } },
  },
  envelope: { result: (data, ctx) => ({ data, version: ctx.version }) },
  permissions: [IsStaff],
});

class FeedDto extends ModelSerializer(models.Book, { fields: ['id'] }) {}

/** Options by action may name an `@Action`. */
export class FeedController extends ModelViewSet(FeedDto, {
  serializers: { feed: FeedDto },
  permissions: { feed: [IsAuthenticated], default: [] },
}) {}
