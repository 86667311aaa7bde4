import { MethodField, ModelSerializer, type Output, SerializerField } from 'nest-serializers';
import { models, typeOf } from './support.js';

declare module 'nest-serializers' {
  interface ComputedFields {
    Author: 'shout' | 'info';
  }
}

export class BookDto extends ModelSerializer(models.Book, { fields: ['title'] }) {
  @SerializerField({ source: 'author.shout' }) readonly by!: string;
  @SerializerField({ source: 'author.info.letters', type: 'integer' }) readonly letters!: number;

  @MethodField({ select: { author: { select: { shout: true } } } })
  loud(book: { author: { shout: string } }): string {
    return book.author.shout;
  }
}

typeOf<Output<typeof BookDto>['by' | 'loud']>().is<string>();

export class WrongDto extends ModelSerializer(models.Book, { fields: ['title'] }) {
  // @ts-expect-error It is computed for authors, and not for books.
  @SerializerField({ source: 'shout' }) readonly loud!: string;
}
