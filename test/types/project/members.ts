import {
  type Decimal,
  HyperlinkField,
  type Input,
  type JsonValue,
  MethodField,
  ModelSerializer,
  type Nested,
  type Output,
  type RowOf,
  SerializerField,
  type Upload,
  ValidateField,
  type WriteOnly,
} from 'nest-serializers';
import { PublisherDto, TagDto } from './relations.js';
import { models, typeOf } from './support.js';

export class AddressDto {
  @SerializerField() city!: string;
  @SerializerField({ required: false }) zip?: string;
}
type Address = { city: string; zip?: string };

export class PlainDto {
  @SerializerField({ type: 'datetime' }) at!: Date;
  @SerializerField({ type: 'decimal' }) amount!: Decimal | null;
  @SerializerField({ type: 'list', child: { type: 'bigint' } }) ids!: bigint[];
  @SerializerField({ type: 'dict', child: { type: 'date' } }) days!: Record<string, Date>;
  @SerializerField({ type: 'json' }) meta!: JsonValue;
  @SerializerField({ type: 'json' }) anything!: unknown;
  @SerializerField({ type: 'file', writeOnly: true }) file!: WriteOnly<Upload>;
  @SerializerField({ type: 'boolean', writeOnly: true }) agreed!: WriteOnly<boolean>;
  @SerializerField({ type: 'string', writeOnly: true, required: false }) secret?: WriteOnly<string | null>;
  @SerializerField({ readOnly: true }) readonly token!: string;
  @SerializerField({ serializer: () => AddressDto }) home!: Nested<AddressDto> | null;
  @SerializerField({ serializer: () => AddressDto, many: true }) others!: Nested<AddressDto>[];
  @SerializerField({ serializer: () => AddressDto, many: true }) more!: Nested<AddressDto[]>;

  @ValidateField('at')
  protected check(): void {}
}
typeOf<Input<typeof PlainDto>>().is<{
  at: Date;
  amount: Decimal | null;
  ids: bigint[];
  days: Record<string, Date>;
  meta: JsonValue;
  anything: unknown;
  file: Upload;
  agreed: boolean;
  secret?: string | null;
  home: Address | null;
  others: Address[];
  more: Address[];
}>();
typeOf<Output<typeof PlainDto>>().is<{
  at: string;
  amount: string | null;
  ids: string[];
  days: Record<string, string>;
  meta: JsonValue;
  anything: unknown;
  token: string;
  home: Address | null;
  others: Address[];
  more: Address[];
}>();

export class MethodsDto extends ModelSerializer(models.Book, { fields: ['id'] }) {
  @HyperlinkField({ route: 'author-detail', params: { id: 'author.id' } }) readonly authorUrl!: string;
  @SerializerField({ source: 'tags.label' }) readonly labels!: string[];

  @MethodField()
  doubled(book: RowOf<typeof MethodsDto>) {
    return book.price.times(2);
  }

  @MethodField({ select: { updatedAt: true } })
  async history(book: { updatedAt: Date }) {
    return [{ at: book.updatedAt, views: 1n }];
  }

  @MethodField({ batch: true, select: { id: true } })
  async ranks(books: { id: number }[]) {
    return books.map(({ id }) => [id]);
  }

  @MethodField()
  constant() {
    return ['a'];
  }

  @MethodField()
  maybe(book: { isbn: string | null }) {
    return book.isbn?.length;
  }
}
typeOf<Output<typeof MethodsDto>>().is<{
  id: number;
  authorUrl: string;
  labels: string[];
  doubled: string;
  history: { at: string; views: string }[];
  ranks: number[];
  constant: string[];
  maybe: number | null;
}>();
typeOf<keyof Input<typeof MethodsDto>>().is<never>();

export class RelationMembersDto extends ModelSerializer(models.Book, { fields: [] }) {
  @SerializerField({ slug: 'label' }) tags?: string[];
  @SerializerField({ serializer: () => PublisherDto, readOnly: true })
  readonly publisher!: Nested<PublisherDto> | null;
}
typeOf<Output<typeof RelationMembersDto>>().is<{
  tags: string[];
  publisher: { id: number; name: string } | null;
}>();
typeOf<Input<typeof RelationMembersDto>>().is<{ tags?: RowOf<typeof TagDto>[] }>();

/** A nested member may be typed as the class itself, where no import cycle forbids it. */
export class DirectDto {
  @SerializerField({ serializer: () => PublisherDto }) publisher!: PublisherDto;
  @SerializerField({ serializer: () => PublisherDto, many: true }) all!: PublisherDto[];
}
typeOf<Output<typeof DirectDto>>().is<{
  publisher: { id: number; name: string };
  all: { id: number; name: string }[];
}>();
typeOf<Input<typeof DirectDto>>().is<{ publisher: { name: string }; all: { name: string }[] }>();

export class TreeDto extends ModelSerializer(models.Category, { fields: ['name'] }) {
  @SerializerField({ serializer: () => TreeDto }) children?: Nested<TreeDto>[];
}
declare const tree: Output<typeof TreeDto>;
declare const sapling: Input<typeof TreeDto>;
typeOf(tree.children[0].children[0].name).is<string>();
typeOf(sapling.children?.[0].children?.[0].name).is<string | undefined>();
