import {
  type Input,
  MethodField,
  ModelSerializer,
  type Output,
  SerializerField,
  ValidateField,
} from 'nest-serializers';
import { models, typeOf } from './support.js';

export class Stamped {
  @SerializerField({ source: 'updatedAt' }) readonly changed!: Date;
  @SerializerField({ required: false }) note?: string;
}

export class BookDto extends ModelSerializer(models.Book, {
  base: Stamped,
  fields: ['id', 'title', 'isbn', 'publisher'],
  readOnly: ['isbn'],
  extra: { publisher: { slug: 'name' } },
}) {}
type Book = {
  id: number;
  title: string;
  isbn: string | null;
  publisher: string | null;
  changed: string;
  note?: string;
};
typeOf<Output<typeof BookDto>>().is<Book>();
typeOf<keyof Input<typeof BookDto>>().is<'title' | 'publisher' | 'note'>();

export class ChildDto extends BookDto {
  @SerializerField({ readOnly: true }) readonly title!: string;

  @MethodField()
  size(book: { title: string }): number {
    return book.title.length;
  }

  @ValidateField('note')
  protected check(): void {}
}
typeOf<keyof Output<typeof ChildDto>>().is<keyof Book | 'size'>();
typeOf<keyof Input<typeof ChildDto>>().is<'publisher' | 'note'>();

export class TrimmedDto extends ModelSerializer(models.Book, {
  base: BookDto,
  exclude: ['title', 'note'],
  extra: { publisher: { required: true } },
}) {}
typeOf<Output<typeof TrimmedDto>>().is<{
  id: number;
  isbn: string | null;
  publisher: string | null;
  changed: string;
}>();
typeOf<Input<typeof TrimmedDto>>().is<{
  publisher: { id: number; name: string; countryCode: string | null } | null;
}>();

export class RelistedDto extends ModelSerializer(models.Book, {
  base: BookDto,
  fields: ['changed', 'isbn', 'status'],
  readOnly: false,
}) {}
typeOf<keyof Output<typeof RelistedDto>>().is<'changed' | 'isbn' | 'status' | 'note'>();
typeOf<keyof Input<typeof RelistedDto>>().is<'isbn' | 'status' | 'note'>();

/** `extra` reaches the members of the base's base too. */
export class ThirdDto extends ModelSerializer(models.Book, {
  base: BookDto,
  extra: { note: { maxLength: 5 } },
}) {}
typeOf<Output<typeof ThirdDto>>().is<Book>();

export class LinkedDto extends ModelSerializer(models.Publisher, { fields: 'all', hyperlinked: true }) {}
export class DeeperDto extends ModelSerializer(models.Publisher, { base: LinkedDto, depth: 1 }) {}
typeOf<Output<typeof DeeperDto>>().is<{
  url: string;
  id: number;
  name: string;
  country: { url: string; code: string; name: string } | null;
}>();

const FIELDS = ['id', 'label'] as const;
export class SharedListDto extends ModelSerializer(models.Tag, { fields: [...FIELDS, 'books'] }) {}
typeOf<Output<typeof SharedListDto>>().is<{ id: number; label: string; books: number[] }>();
