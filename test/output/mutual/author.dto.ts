import { models } from '#generated/serializers/index.js';
import { ModelSerializer, type Nested, SerializerField } from 'nest-serializers';
import { BookDto } from './book.dto.js';

export class AuthorDto extends ModelSerializer(models.Author, { fields: ['name'] }) {
  @SerializerField({ serializer: () => BookDto, readOnly: true }) readonly books!: Nested<BookDto>[];
}
