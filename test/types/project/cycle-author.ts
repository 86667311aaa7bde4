import { ModelSerializer, type Nested, type Output, SerializerField } from 'nest-serializers';
import { BookByExtra, BookByMember } from './cycle-book.js';
import { models, typeOf } from './support.js';

export class AuthorByMember extends ModelSerializer(models.Author, { fields: ['name'] }) {
  @SerializerField({ serializer: () => BookByMember }) books!: Nested<BookByMember>[];
}

export class AuthorByExtra extends ModelSerializer(models.Author, {
  fields: ['name', 'books', 'mentor'],
  extra: { books: { serializer: () => BookByExtra }, mentor: { expand: () => AuthorByExtra } },
}) {}

declare const byMember: Output<typeof AuthorByMember>;
declare const byExtra: Output<typeof AuthorByExtra>;
typeOf(byMember.books[0].price).is<string>();
typeOf(byExtra.books[0].price).is<string>();
