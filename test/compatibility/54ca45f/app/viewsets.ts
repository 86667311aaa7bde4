import { Controller, Header, Injectable } from '@nestjs/common';
import {
  Accepts,
  Action,
  AllowAny,
  ApiError,
  cursor,
  type Filter,
  type Input,
  IsAuthenticated,
  ModelViewSet,
  type Page,
  pageNumber,
  type Paginator,
  RawUpload,
  ReadOnlyModelViewSet,
  type RowOf,
  type RowSource,
  type SaveData,
  type SerializerContext,
} from 'nest-serializers';
import { SelfOrAdmin, Welcome } from './access.js';
import {
  AuthorDto,
  BookDto,
  BookLinkDto,
  ChapterDto,
  LoneChapterDto,
  NoteDto,
  PriceDto,
  SampleDto,
  SlugDto,
  TagDto,
} from './dtos.js';

@Injectable()
export class Free implements Filter {
  readonly parameters = [{ name: 'free', schema: { type: 'boolean' } }];

  where(ctx: SerializerContext) {
    return ctx.query.get('free') === 'true' ? { price: 0 } : undefined;
  }
}

export class FirstFive implements Paginator {
  async paginate(rows: RowSource): Promise<Page> {
    return { total: await rows.count(), results: await rows.fetch({ take: 5 }) };
  }
}

@Controller('authors')
export class AuthorsController extends ModelViewSet(AuthorDto, {
  permissions: {
    default: [IsAuthenticated, SelfOrAdmin],
    list: [AllowAny],
    retrieve: [AllowAny],
    create: [Welcome],
  },
  filter: ['level'],
}) {
  @Header('X-Listed', 'yes')
  override async list(ctx: SerializerContext) {
    return { ...(await super.list(ctx)), action: ctx.action };
  }
}

@Controller('books')
export class BooksController extends ModelViewSet(BookDto, {
  lookup: 'slug',
  serializers: { list: BookLinkDto },
  pagination: pageNumber({ size: 3, maxSize: 10 }),
  filter: {
    price: ['gte', 'lt', 'range'],
    genre: ['exact', 'in'],
    releasedOn: ['isnull'],
    'author.name': ['iexact', 'startswith'],
    tags: ['exact'],
  },
  filters: [Free],
  search: ['title', '^author.name', '=slug'],
  ordering: ['price', 'title'],
  defaultOrdering: 'title',
  bulk: true,
  etag: true,
  export: ['csv', 'ndjson'],
}) {
  @Action({ detail: false, many: true, path: 'out-of-print', serializer: SlugDto })
  gone(ctx: SerializerContext) {
    return this.getList(ctx, { inPrint: false });
  }

  @Action({ detail: true, method: ['put', 'post'], serializer: PriceDto, permissions: [Welcome] })
  async price(ctx: SerializerContext) {
    const instance = await this.getObject(ctx);
    const data = await this.getData<typeof PriceDto>(ctx, { instance, partial: true });
    return this.getSerializer<typeof PriceDto>(ctx).save(data, { instance, context: ctx });
  }

  @Action({ detail: true, method: 'put', serializer: SampleDto })
  @Accepts('text/*')
  @RawUpload('sample')
  async sample(ctx: SerializerContext) {
    const instance = await this.getObject(ctx);
    return this.getSerializer(ctx).save(await this.getData(ctx, { instance }), { instance, context: ctx });
  }

  @Action({ detail: true })
  async length(ctx: SerializerContext) {
    const { id } = await this.getObject(ctx);
    return { length: await ctx.db.chapter.count({ where: { bookId: id } }) };
  }
}

@Controller('shelf')
export class ShelfController extends ReadOnlyModelViewSet(SlugDto, {
  name: 'shelf',
  lookup: 'slug',
  pagination: cursor({ size: 2, maxSize: 5 }),
  ordering: ['price', 'title', 'copies', 'inPrint', 'genre', 'releasedOn', 'printedAt', 'author.name'],
}) {
  protected override serializerFor(ctx: SerializerContext) {
    return ctx.version === '2' ? PriceDto : SlugDto;
  }
}

@Controller('tags')
export class TagsController extends ModelViewSet(TagDto, {
  actions: ['list', 'create'],
  pagination: FirstFive,
}) {}

@Controller('authors/:writer/books/:book/chapters')
export class BookChaptersController extends ModelViewSet(ChapterDto, {
  name: 'bookChapter',
  lookup: 'number',
  parents: { writer: 'book.author.name', book: 'book.slug' },
  pagination: false,
}) {}

@Controller('chapters')
export class ChaptersController extends ModelViewSet(LoneChapterDto, { pagination: cursor({ size: 2 }) }) {}

@Controller('notes')
export class NotesController extends ModelViewSet(NoteDto, {
  permissions: [IsAuthenticated],
  bulk: true,
  etag: true,
}) {
  protected override scope() {
    return { done: false };
  }

  protected override performCreate(data: Input<typeof NoteDto>, ctx: SerializerContext) {
    const marked: SaveData<typeof NoteDto> = { ...data, text: `${data.text}.` };
    return super.performCreate(marked, ctx);
  }

  protected override async performUpdate(
    data: SaveData<typeof NoteDto>,
    ctx: SerializerContext<RowOf<typeof NoteDto>>,
  ) {
    const note = await super.performUpdate(data, ctx);
    if (ctx.instance?.text === 'Locked.') throw new ApiError(409, 'It is locked.', 'locked');
    return note;
  }

  protected override performDestroy(note: RowOf<typeof NoteDto>, ctx: SerializerContext) {
    return ctx.db.note.update({ where: { id: note.id }, data: { done: true } });
  }
}
