import { type Input, ModelSerializer, type Nested, type Output, SerializerField } from 'nest-serializers';
import { AuthorByExtra, AuthorByMember } from './cycle-author.js';
import { models, typeOf } from './support.js';

export class BookByMember extends ModelSerializer(models.Book, { fields: ['price'] }) {
  @SerializerField({ serializer: () => AuthorByMember }) author!: Nested<AuthorByMember>;
}

export class BookByExtra extends ModelSerializer(models.Book, {
  fields: ['price', 'author'],
  extra: { author: { serializer: () => AuthorByExtra } },
}) {}

typeOf<Output<typeof BookByMember>['author']['name']>().is<string>();
typeOf<Output<typeof BookByExtra>['author']['name']>().is<string>();
typeOf<keyof Input<typeof BookByExtra>>().is<'price' | 'author'>();
