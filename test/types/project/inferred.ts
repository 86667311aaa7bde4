// Each type here is inferred, so the compiler must be able to write it into the app's own declarations.
import { Injectable } from '@nestjs/common';
import {
  cursor,
  IsAuthenticated,
  ModelSerializer,
  ModelViewSet,
  or,
  pageNumber,
  type SerializerContext,
  Serializers,
  standardSchema,
  uniqueTogether,
  ValidationError,
  versionFromQuery,
} from 'nest-serializers';
import { BookDto, IsAuthor } from './callbacks.js';
import { AuthorByExtra } from './cycle-author.js';
import { PlainDto, TreeDto } from './members.js';
import { DeepDto } from './relations.js';
import { models } from './support.js';

export const paginators = [pageNumber({ size: 5 }), cursor()];
export const permission = or(IsAuthenticated, IsAuthor);
export const rule = uniqueTogether(['title', 'author']);
export const schema = standardSchema(BookDto);
export const versioning = versionFromQuery({ default: '1', allowed: ['1'] });
export const model = models.Book;
export const base = ModelSerializer(models.Tag, { fields: 'all' });
export const viewSet = ModelViewSet(BookDto);
export const errors = new ValidationError('No.').errors;
export const partsOf = (ctx: SerializerContext) => ({ ...ctx, db: ctx.db, merged: ctx.merged });

@Injectable()
export class BooksService {
  readonly books;

  constructor(private readonly serializers: Serializers) {
    this.books = serializers.of(BookDto);
  }

  async all(row: object, ctx: SerializerContext) {
    return {
      found: await this.books.find({ id: 1 }),
      page: await this.books.list(ctx),
      checked: await this.books.validate(row),
      saved: await this.books.save({ title: 'A' }),
      deep: await this.serializers.of(DeepDto).serialize(row),
      plain: await this.serializers.of(PlainDto).validate(row, { partial: true }),
      tree: await this.serializers.of(TreeDto).serialize([row]),
      cycle: await this.serializers.of(AuthorByExtra).serialize(row),
    };
  }
}
