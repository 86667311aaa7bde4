import { Body, Controller, Get, HttpCode, Param, Post, UseInterceptors } from '@nestjs/common';
import {
  Accepts,
  ApiError,
  Ctx,
  type Db,
  type Decimal,
  type Errors,
  type FieldOptions,
  type FieldType,
  type Input,
  type JsonValue,
  limitOffset,
  type Nested,
  type Output,
  RawUpload,
  RouteName,
  type RowOf,
  Serialize,
  type Serializer,
  type SerializerContext,
  SerializerField,
  SerializerInterceptor,
  SerializerPipe,
  Serializers,
  type StandardSchema,
  standardSchema,
  Upload,
  type Validated,
  ValidationError,
  ValidBody,
  ValidQuery,
} from 'nest-serializers';
import { BookLinkDto, DeepDto, PriceDto, TagDto } from './dtos.js';
import { models } from './generated/serializers/index.js';
import { PrismaService } from './prisma.service.js';

const colour: FieldType<number, string> = {
  parse(input) {
    if (typeof input === 'string' && /^#[\da-f]{6}$/.test(input)) return parseInt(input.slice(1), 16);
    throw new ValidationError('Send #rrggbb.', 'invalid_colour');
  },
  format: (value) => `#${value.toString(16).padStart(6, '0')}`,
  schema: { type: 'string' },
};

const SHORT = {
  type: 'string',
  maxLength: 5,
  trim: false,
  allowBlank: true,
  required: false,
} satisfies FieldOptions;

export class AddressDto {
  @SerializerField() city!: string;
  @SerializerField({ pattern: /^\d{5}$/, required: false }) zip?: string;
}

export class OrderDto {
  @SerializerField({ type: 'email' }) email!: string;
  @SerializerField(SHORT) code?: string;
  @SerializerField({ type: 'url', required: false }) site?: string;
  @SerializerField({ type: 'ip', required: false }) ip?: string;
  @SerializerField({ type: 'uuid', required: false }) id?: string;
  @SerializerField({ type: 'integer', min: 1, max: 9, default: 1 }) count!: number;
  @SerializerField({ type: 'bigint', required: false }) serial?: bigint;
  @SerializerField({ type: 'float', required: false }) weight?: number;
  @SerializerField({ type: 'decimal', maxDigits: 5, decimalPlaces: 2, required: false }) total?: Decimal;
  @SerializerField({ type: 'boolean', default: false }) gift!: boolean;
  @SerializerField({ type: 'date', format: '%d/%m/%Y', required: false }) day?: Date;
  @SerializerField({ type: 'time', required: false }) hour?: string;
  @SerializerField({ type: 'datetime', required: false, allowNull: true }) at?: Date | null;
  @SerializerField({ type: 'duration', required: false }) within?: number;
  @SerializerField({ choices: ['post', 'courier'], default: 'post' }) by!: 'post' | 'courier';
  @SerializerField({ type: 'json', required: false }) extra?: JsonValue;
  @SerializerField({ type: 'bytes', required: false }) seal?: Uint8Array;
  @SerializerField({ type: 'list', child: { type: 'integer' }, allowEmpty: false, required: false })
  sizes?: number[];
  @SerializerField({ type: 'dict', child: { type: 'boolean' }, required: false }) flags?: Record<
    string,
    boolean
  >;
  @SerializerField({ type: colour, required: false }) wrap?: number;
  @SerializerField({ serializer: () => AddressDto, many: true, required: false })
  stops?: Nested<AddressDto>[];
  @SerializerField({ model: models.Tag, slug: 'label', many: true, required: false }) tags?: RowOf<
    typeof TagDto
  >[];
}

export class ImportDto {
  @SerializerField({ type: 'file' }) file!: Upload;
}

const addressSchema: StandardSchema<Input<typeof AddressDto>> = standardSchema(AddressDto);
const LISTING = {
  pagination: limitOffset({ size: 2, maxSize: 3 }),
  search: ['title'],
  ordering: ['price'],
} as const;

@Controller('plain')
export class PlainController {
  private readonly tags: Serializer<typeof TagDto>;

  constructor(
    private readonly serializers: Serializers,
    private readonly prisma: PrismaService,
  ) {
    this.tags = serializers.of(TagDto);
  }

  @Get('hello/:who')
  @RouteName('greeting')
  @UseInterceptors(SerializerInterceptor)
  greet(@Param('who') who: string, @Ctx() ctx: SerializerContext) {
    const { action, version, locale, params } = ctx;
    return {
      who,
      action,
      version,
      locale,
      params,
      books: ctx.reverse('book-list'),
      more: ctx.withQuery({ n: 2 }),
    };
  }

  @Post('orders')
  @Serialize(OrderDto)
  order(@ValidBody(OrderDto) order: Input<typeof OrderDto>) {
    if (order.count === 9) throw new ApiError(423, 'Sold out.', 'sold_out');
    return order;
  }

  @Post('addresses')
  @HttpCode(200)
  addresses(@ValidBody(AddressDto, { many: true, partial: true }) addresses: Partial<AddressDto>[]) {
    return addresses;
  }

  @Get('address')
  address(@ValidQuery(AddressDto) address: Input<typeof AddressDto>) {
    return address;
  }

  @Post('piped')
  piped(@Body(SerializerPipe(AddressDto)) address: AddressDto) {
    return address;
  }

  @Post('standard')
  standard(@Body({ schema: addressSchema }) address: AddressDto) {
    return address;
  }

  @Post('imports')
  @Accepts('text/csv')
  @RawUpload('file')
  receive(@ValidBody(ImportDto) { file }: Input<typeof ImportDto>) {
    return { isUpload: file instanceof Upload, name: file.name, type: file.contentType, size: file.size };
  }

  @Get('profiles')
  @Serialize(DeepDto, { many: true })
  profiles() {
    return this.prisma.profile.findMany({ orderBy: { id: 'asc' } });
  }

  @Get('in-print')
  @Serialize(BookLinkDto, { page: LISTING.pagination })
  inPrint(@Ctx() ctx: SerializerContext) {
    return this.serializers.of(BookLinkDto).list(ctx, LISTING, { inPrint: true });
  }

  @Get('prices')
  async prices() {
    const prices = this.serializers.of(PriceDto);
    const rows = await prices.findMany({ where: { inPrint: true }, orderBy: { id: 'asc' }, take: 2 });
    const all: Output<typeof PriceDto>[] = await prices.serialize(rows);
    const some = await prices.serialize(rows, { fields: ['price'] });
    return {
      all,
      some,
      none: await prices.find({ slug: 'none' }),
      described: prices.describe().includes('price'),
      selected: 'price' in prices.select(),
    };
  }

  /** Saves two tags in one transaction, which `undo` takes back. */
  @Post('tags')
  async addTags(@Body() { undo, ...input }: { undo?: boolean }, @Ctx() context: SerializerContext) {
    const result: Validated<Input<typeof TagDto>> = await this.tags.validate(input, { context });
    if (!result.valid) return { refused: Object.keys(result.errors satisfies Errors) };
    const saved = await this.serializers
      .transaction(async (db: Db) => {
        await db.tag.create({ data: { label: `${result.data.label}-twin` } });
        const tag = await this.tags.save(result.data, { context });
        if (undo) throw new RangeError();
        return tag;
      })
      .catch((error: unknown) => (error instanceof RangeError ? undefined : Promise.reject(error)));
    return { saved: saved ? await this.tags.serialize(saved) : null };
  }
}
