import {
  currentUser,
  type Decimal,
  type FieldType,
  type Input,
  type JsonValue,
  ModelSerializer,
  type Output,
  type RowOf,
  type Upload,
} from 'nest-serializers';
import { demo, models, typeOf } from './support.js';

type Status = 'DRAFT' | 'PUBLISHED' | 'ARCHIVED';

export class SampleDto extends ModelSerializer(models.Sample, {
  fields: ['id', 'whole', 'big', 'money', 'flag', 'moment', 'day', 'span', 'meta', 'blob', 'status'],
}) {}
typeOf<Output<typeof SampleDto>>().is<{
  id: string;
  whole: number | null;
  big: string | null;
  money: string | null;
  flag: boolean | null;
  moment: string | null;
  day: string | null;
  span: string | null;
  meta: JsonValue;
  blob: string | null;
  status: Status | null;
}>();
typeOf<Input<typeof SampleDto>>().is<{
  whole?: number | null;
  big?: bigint | null;
  money?: Decimal | null;
  flag?: boolean | null;
  moment?: Date | null;
  day?: Date | null;
  span?: bigint | null;
  meta?: JsonValue;
  blob?: Uint8Array<ArrayBuffer> | null;
  status?: Status | null;
}>();

export class AuthorDto extends ModelSerializer(models.Author, { exclude: ['mentor'] }) {}
typeOf<Output<typeof AuthorDto>>().is<{ id: number; name: string; rank: 1 | 2 }>();
typeOf<Input<typeof AuthorDto>>().is<{ name: string; password?: string; rank?: 1 | 2 }>();
typeOf<RowOf<typeof AuthorDto>>().is<{
  id: number;
  name: string;
  password: string;
  rank: number;
  mentorId: number | null;
}>();

export class AwkwardDto extends ModelSerializer(models.Awkward, { fields: ['data', 'errors', 'create'] }) {}
typeOf<Output<typeof AwkwardDto>>().is<{ data: string; errors: number; create: boolean }>();

export class OptionsDto extends ModelSerializer(models.Book, {
  fields: ['title', 'isbn', 'price', 'status', 'updatedAt'],
  readOnly: ['title'],
  extra: {
    isbn: { required: true, allowNull: false },
    price: { writeOnly: true, default: '1.00' },
    status: { choices: ['DRAFT', 'PUBLISHED'] },
  },
}) {}
typeOf<Input<typeof OptionsDto>>().is<{ isbn: string; price: Decimal; status?: 'DRAFT' | 'PUBLISHED' }>();
typeOf<Output<typeof OptionsDto>>().is<{
  title: string;
  isbn: string | null;
  status: 'DRAFT' | 'PUBLISHED';
  updatedAt: string;
}>();

export class FrozenDto extends ModelSerializer(models.Author, { fields: 'all', readOnly: true }) {}
typeOf<keyof Input<typeof FrozenDto>>().is<never>();
typeOf<keyof Output<typeof FrozenDto>>().is<'id' | 'name' | 'rank' | 'mentor'>();

declare const words: FieldType<string, string[]>;
export class CallbacksDto extends ModelSerializer(models.Book, {
  fields: ['title', 'isbn', 'price', 'status', 'updatedAt', 'author'],
  extra: {
    title: { type: words, validators: [(title, ctx) => title.length > 2 || ctx.user?.isStaff] },
    isbn: { visible: (ctx) => ctx.user?.isStaff },
    price: { format: (price) => price.toNumber() },
    status: { display: true },
    updatedAt: { format: '%d/%m/%Y' },
    author: { type: 'hidden', default: currentUser },
  },
}) {}
typeOf<Output<typeof CallbacksDto>>().is<{
  title: string[];
  isbn?: string | null;
  price: number;
  status: string;
  updatedAt: string;
}>();
typeOf<keyof Input<typeof CallbacksDto>>().is<'title' | 'isbn' | 'price' | 'author'>();

export class ShownDto extends ModelSerializer(models.Author, {
  fields: ['password'],
  extra: { password: { writeOnly: false } },
}) {}
typeOf<Output<typeof ShownDto>>().is<{ password: string }>();

export class AvatarDto extends ModelSerializer(demo.User, {
  fields: ['avatar'],
  extra: { avatar: { validators: [(file) => file.bytes.length > 0] } },
}) {}
typeOf<Input<typeof AvatarDto>>().is<{ avatar?: Upload | null }>();
typeOf<Output<typeof AvatarDto>>().is<{ avatar: string | null }>();

export class UploadDto extends ModelSerializer(models.Profile, {
  fields: ['website'],
  extra: { website: { type: 'file' } },
}) {}
typeOf<Input<typeof UploadDto>>().is<{ website?: Upload | null }>();

export class SignedDto extends ModelSerializer(models.Book, {
  fields: ['title', 'status'],
  extra: {
    title: { createOnly: true },
    status: { setOnCreate: (ctx) => (ctx.user?.isStaff ? 'PUBLISHED' : 'DRAFT') },
  },
}) {}
typeOf<Input<typeof SignedDto>>().is<{ title: string }>();
typeOf<Output<typeof SignedDto>>().is<{ title: string; status: Status }>();

export class GuardedDto extends ModelSerializer(models.Book, {
  fields: ['title', 'author'],
  extra: { author: { permissions: [{ hasObjectPermission: (ctx) => !!ctx.user?.isStaff }] } },
}) {}
typeOf<Output<typeof GuardedDto>>().is<{ title: string; author: number }>();
