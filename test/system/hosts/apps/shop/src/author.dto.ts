import { HyperlinkField, ModelSerializer, type Nested, SerializerField } from 'nest-serializers';
import { BookDto } from './book.dto.js';
import { models } from './generated/serializers/index.js';

export class AuthorNameDto extends ModelSerializer(models.Author, { fields: 'all' }) {}

export class AuthorDto extends ModelSerializer(models.Author, { fields: 'all' }) {
  @HyperlinkField({ route: 'author-detail' }) readonly url!: string;
  @SerializerField({ serializer: () => BookDto }) books!: Nested<BookDto>[];
}
