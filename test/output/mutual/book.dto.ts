import { models } from '#generated/serializers/index.js';
import { ModelSerializer, type Nested, SerializerField } from 'nest-serializers';
import { AuthorDto } from './author.dto.js';

export class BookDto extends ModelSerializer(models.Book, { fields: ['title'] }) {
  @SerializerField({ serializer: () => AuthorDto, readOnly: true }) readonly author!: Nested<AuthorDto>;
}
