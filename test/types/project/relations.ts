import { type Input, ModelSerializer, type Output, type RowOf } from 'nest-serializers';
import { models, typeOf } from './support.js';

export class TagDto extends ModelSerializer(models.Tag, { fields: 'all' }) {}
export class PublisherDto extends ModelSerializer(models.Publisher, { fields: ['id', 'name'] }) {}
export class ChapterDto extends ModelSerializer(models.Chapter, { fields: ['id', 'title', 'book'] }) {}
type Tag = RowOf<typeof TagDto>;
type Publisher = RowOf<typeof PublisherDto>;

export class KeysDto extends ModelSerializer(models.Book, { fields: ['publisher', 'tags', 'shelves'] }) {}
typeOf<Output<typeof KeysDto>>().is<{
  publisher: number | null;
  tags: number[];
  shelves: { shelfId: number; bookId: number }[];
}>();
typeOf<Omit<Input<typeof KeysDto>, 'shelves'>>().is<{ publisher?: Publisher | null; tags?: Tag[] }>();

export class CutDto extends ModelSerializer(models.Book, {
  fields: ['title', 'tags'],
  extra: { tags: { serializer: () => TagDto, orderBy: '-id', take: 3 } },
}) {}
typeOf<Output<typeof CutDto>['tags']>().is<Output<typeof TagDto>[]>();
typeOf<keyof Input<typeof CutDto>>().is<'title'>();

export class NamedDto extends ModelSerializer(models.Book, {
  fields: ['author', 'publisher', 'tags'],
  extra: { author: { link: true }, publisher: { expand: () => PublisherDto }, tags: { slug: 'label' } },
}) {}
typeOf<Output<typeof NamedDto>>().is<{
  author: string;
  publisher: number | { id: number; name: string } | null;
  tags: string[];
}>();

export class LinkedDto extends ModelSerializer(models.Book, {
  hyperlinked: true,
  fields: ['url', 'author', 'publisher', 'tags'],
  extra: { author: { link: false } },
}) {}
typeOf<Output<typeof LinkedDto>>().is<{
  url: string;
  author: number;
  publisher: string | null;
  tags: string[];
}>();
typeOf<keyof Input<typeof LinkedDto>>().is<'author' | 'publisher' | 'tags'>();

export class DeepDto extends ModelSerializer(models.Book, {
  fields: ['title', 'publisher', 'tags'],
  depth: 2,
}) {}
typeOf<Output<typeof DeepDto>>().is<{
  title: string;
  publisher: { id: number; name: string; country: { code: string; name: string } | null } | null;
  tags: { id: number; label: string }[];
}>();
typeOf<Input<typeof DeepDto>>().is<{ title: string }>();

export class ShallowDto extends ModelSerializer(models.Profile, { fields: ['author'], depth: 1 }) {}
typeOf<Output<typeof ShallowDto>>().is<{
  author: { id: number; name: string; rank: 1 | 2; mentor: number | null };
}>();

export class DeepLinksDto extends ModelSerializer(models.Book, {
  fields: ['publisher'],
  depth: 1,
  hyperlinked: true,
}) {}
typeOf<Output<typeof DeepLinksDto>>().is<{
  publisher: { url: string; id: number; name: string; country: string | null } | null;
}>();

export class DeepestDto extends ModelSerializer(models.Category, { fields: 'all', depth: 10 }) {}
declare const deepest: Output<typeof DeepestDto>;
typeOf(deepest.parent?.parent?.parent?.parent?.parent?.parent?.parent?.parent?.parent?.parent?.parent).is<
  number | null | undefined
>();

export class NestingDto extends ModelSerializer(models.Book, {
  fields: ['publisher', 'chapters'],
  extra: {
    publisher: { serializer: () => PublisherDto, writeAs: 'key' },
    chapters: { serializer: () => ChapterDto, where: (ctx) => ({ book: { authorId: ctx.user?.id ?? 0 } }) },
  },
}) {}
typeOf<Output<typeof NestingDto>>().is<{
  publisher: { id: number; name: string } | null;
  chapters: { id: number; title: string; book: number }[];
}>();
typeOf<Input<typeof NestingDto>>().is<{
  publisher?: Publisher | null;
  chapters?: { title: string; id?: number; position?: number; code?: string | null; bookId?: number }[];
}>();
