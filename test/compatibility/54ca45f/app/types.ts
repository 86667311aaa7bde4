import {
  type Class,
  type Clients,
  type Db,
  type Decimal,
  defineModels,
  type ErrorDetail,
  type Input,
  type Model,
  ModelSerializer,
  type ModelSerializerClass,
  ModelViewSet,
  type Output,
  ReadOnlyModelViewSet,
  type ReadOnlyViewSet,
  type Row,
  type RowOf,
  type ViewSet,
} from 'nest-serializers';
import { type BookDto, type PriceDto, TagDto } from './dtos.js';
import { models } from './generated/serializers/index.js';

// Nothing here runs. It pins the types that a program can name or infer, so that none turns into `any`.

type Same<A, B> = 0 extends 1 & A ? false : [A, B] extends [B, A] ? true : false;
type All<T extends true[]> = T;

export type Checks = All<
  [
    Same<Output<typeof PriceDto>, { slug: string; price: string }>,
    Same<Input<typeof PriceDto>['price'], Decimal | undefined>,
    Same<Input<typeof BookDto>['genre'], 'NOVEL' | 'POETRY' | undefined>,
    Same<Input<typeof BookDto>['author']['name'], string>,
    Same<Output<typeof BookDto>['releasedOn'], string | null>,
    Same<RowOf<typeof BookDto>['copies'], bigint>,
    Same<Clients[keyof Clients]['tag'], Db['tag']>,
  ]
>;

export const define: typeof defineModels = defineModels;
export const model: Model = models.Book;
export const modelName: string = model.name;
export const dto: Class = TagDto;
export const row: Row = { id: 1 };
export const detail: ErrorDetail = { message: 'No.', code: 'no' };
export const Writable: new () => ViewSet<typeof TagDto> = ModelViewSet(TagDto);
export const Readable: new () => ReadOnlyViewSet<typeof TagDto> = ReadOnlyModelViewSet(TagDto);
export const Inferred = ModelSerializer(models.Tag, { fields: 'all' });
export type Declared = typeof Inferred extends ModelSerializerClass<infer D> ? D : never;
