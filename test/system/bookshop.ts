import { Body, Controller, Param } from '@nestjs/common';
import { Action, IsAuthenticated, ModelSerializer, ModelViewSet, SerializerField } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { loadSchema } from '../support/schema.js';

// An app with one field of each kind that is hard for a form or for a generated client.

const { models, useDatabase } = await loadSchema(`
  model Author {
    id    Int    @id @default(autoincrement())
    name  String
    books Book[]
  }

  model Label {
    id    Int    @id @default(autoincrement())
    name  String
    books Book[]
  }

  model Book {
    id       Int       @id @default(autoincrement())
    title    String
    price    Decimal // postgresql, mysql: @db.Decimal(6, 2)
    cover    String?
    meta     Json?
    words    Json?
    soldAt   DateTime?
    authorId Int
    author   Author    @relation(fields: [authorId], references: [id])
    sequelId Int?
    sequel   Book?     @relation("Sequel", fields: [sequelId], references: [id])
    prequels Book[]    @relation("Sequel")
    labels   Label[]
    chapters Chapter[]
  }

  model Chapter {
    id     Int     @id @default(autoincrement())
    title  String
    pages  Decimal @default(1) // postgresql, mysql: @db.Decimal(4, 1)
    scan   String?
    bookId Int
    book   Book    @relation(fields: [bookId], references: [id], onDelete: Cascade)
  }`);

class AuthorDto extends ModelSerializer(models.Author, { fields: ['id', 'name'] }) {}
class LabelDto extends ModelSerializer(models.Label, { fields: ['id', 'name'] }) {}
class ChapterDto extends ModelSerializer(models.Chapter, { fields: ['id', 'title', 'pages'] }) {}
class ScannedDto extends ModelSerializer(models.Chapter, {
  fields: ['id', 'title', 'scan'],
  extra: { scan: { type: 'file' } },
}) {}

const FIELDS = ['id', 'title', 'price', 'meta', 'words', 'soldAt', 'author', 'sequel', 'labels', 'chapters'];
const words = { type: 'list', child: { type: 'string' } };

class OrderDto extends ModelSerializer(models.Book, {
  fields: FIELDS,
  extra: { words, chapters: { serializer: () => ChapterDto } },
}) {}
class BookDto extends ModelSerializer(models.Book, {
  fields: [...FIELDS, 'cover'],
  extra: { words, cover: { type: 'file' }, chapters: { serializer: () => ChapterDto } },
}) {}
class ScanDto extends ModelSerializer(models.Book, {
  fields: ['id', 'chapters'],
  extra: { chapters: { serializer: () => ScannedDto } },
}) {}

class DiscountDto {
  @SerializerField({ type: 'integer', max: 90 }) percent;
}

@Controller('authors')
class AuthorsController extends ModelViewSet(AuthorDto, {
  search: ['name'],
  ordering: ['id', 'name'],
  filter: { id: ['exact', 'in'], name: ['exact'] },
}) {}

/** Its list cannot be searched. */
@Controller('labels')
class LabelsController extends ModelViewSet(LabelDto) {}

@Controller('books')
class BooksController extends ModelViewSet(BookDto, {
  bulk: true,
  filter: { author: ['exact'], labels: ['in'], soldAt: ['gte'] },
  ordering: ['id', 'title'],
}) {
  @Action({ detail: true, method: 'post', serializer: DiscountDto })
  async discount(ctx) {
    const [{ id, price }, { percent }] = [await this.getObject(ctx), await this.getData(ctx)];
    await ctx.db.book.update({ where: { id }, data: { price: price.times(100 - percent).dividedBy(100) } });
    return { percent };
  }

  @Action({ detail: false, many: true })
  cheap(ctx) {
    return this.getList(ctx, { price: { lt: 10 } });
  }

  @Action({ detail: false, method: 'post', path: 'echo/:word' })
  echo(_, @Param('word') word, @Body() body) {
    return { word, body };
  }
}

@Controller('orders')
class OrdersController extends ModelViewSet(OrderDto, { name: 'order', bulk: true }) {}

@Controller('plain')
class PlainController extends ModelViewSet(OrderDto, { name: 'plain' }) {}

@Controller('scans')
class ScansController extends ModelViewSet(ScanDto, { name: 'scan', actions: ['retrieve', 'update'] }) {}

@Controller('private')
class PrivateController extends ModelViewSet(AuthorDto, {
  name: 'private',
  permissions: [IsAuthenticated],
  export: ['csv'],
}) {}

const tokenGuard = {
  canActivate(context) {
    const request = context.switchToHttp().getRequest();
    if (request.headers.authorization === 'Bearer sesame') request.user = { name: '<b>Ann' };
    return true;
  },
};

/** The app for the surrounding `describe`, with its database and the uploads that it has stored. */
export function useBookshop(configure) {
  const db = useDatabase();
  const files = [];
  const storage = { save: (file) => String(files.push(file)), url: (key) => `/files/${key}`, delete() {} };
  const app = useApp(() => ({
    db,
    controllers: [
      AuthorsController,
      LabelsController,
      BooksController,
      OrdersController,
      PlainController,
      ScansController,
      PrivateController,
    ],
    options: { browsable: true, storage, errorFormat: undefined },
    configure(nest) {
      nest.useGlobalGuards(tokenGuard);
      configure?.(nest);
    },
  }));
  return { app, db, files };
}
