import { Inject, Injectable } from '@nestjs/common';
import {
  MethodField,
  ModelSerializer,
  type Nested,
  SerializerField,
  ValidateField,
  ValidationError,
} from 'nest-serializers';
// That file imports this one in turn.
import { AuthorNameDto } from './author.dto.js';
import { models } from './generated/serializers/index.js';
import { LabelsService } from './labels.service.js';

@Injectable()
export class BookDto extends ModelSerializer(models.Book, { fields: ['id', 'title', 'price'] }) {
  /** An initializer is no default: a PATCH of another field leaves the stock alone. */
  @SerializerField({ min: 0 }) stock: number = 1;

  constructor(@Inject(LabelsService) private readonly labels: LabelsService) {
    super();
  }

  @MethodField({ select: { title: true }, type: 'string' })
  label(book: { title: string }): string {
    return this.labels.labelOf(book.title);
  }

  @ValidateField('title')
  protected refuseBanned(title: string): void {
    if (title === 'Banned') throw new ValidationError('We do not stock that.', 'banned');
  }
}

export class BookWithAuthorDto extends BookDto {
  @SerializerField({ serializer: () => AuthorNameDto }) author!: Nested<AuthorNameDto>;
}
