import { randomBytes } from 'node:crypto';
import { Controller, Get } from '@nestjs/common';
import {
  Action,
  currentUser,
  IsAuthenticated,
  limitOffset,
  ModelSerializer,
  ModelViewSet,
  type Permission,
  type SaveData,
  Serialize,
  type SerializerContext,
  SerializerField,
  Serializers,
} from 'nest-serializers';
import { models } from './generated/models/index.js';
import { caller, Profile } from './users.js';

const author = { serializer: () => Profile, setOnCreate: currentUser };
const IsAuthor: Permission<{ authorId: number }> = {
  hasObjectPermission: (ctx, row) => row.authorId === ctx.user?.id,
};
const byAuthor = [IsAuthenticated, IsAuthor];

class ArticleSummary extends ModelSerializer(models.Article, {
  fields: ['slug', 'title', 'description', 'createdAt', 'updatedAt', 'author'],
  extra: { author },
}) {
  @SerializerField({ source: 'tags', slug: 'name', allowCreate: true, orderBy: 'name' }) tagList?: string[];
  @SerializerField({ source: 'fans', aggregate: 'exists', where: caller }) readonly favorited!: boolean;
  @SerializerField({ source: 'fans', aggregate: 'count' }) readonly favoritesCount!: number;
}

class Article extends ArticleSummary {
  @SerializerField() body!: string;
}

/** The random end keeps apart two articles with one title. */
const slugOf = (title = ''): string =>
  [
    ...(title
      .toLowerCase()
      .slice(0, 80)
      .match(/[a-z\d]+/g) ?? []),
    randomBytes(4).toString('hex'),
  ].join('-');

@Controller('articles')
export class ArticlesController extends ModelViewSet(Article, {
  lookup: 'slug',
  serializers: { list: ArticleSummary },
  permissions: { update: byAuthor, destroy: byAuthor },
  filter: {
    tag: { source: 'tags.name' },
    author: { source: 'author.username' },
    favorited: { source: 'fans.username' },
  },
  defaultOrdering: '-id',
  pagination: limitOffset({ size: 20 }),
  toggles: { favorite: 'fans' },
  put: 'partial',
  bodyKey: { one: 'article', many: 'articles', count: 'articlesCount' },
}) {
  @Action({ detail: false, many: true, serializer: ArticleSummary, permissions: [IsAuthenticated] })
  feed(ctx: SerializerContext) {
    return this.getList(ctx, { author: { followers: { some: caller(ctx) } } });
  }

  protected override performCreate(data: SaveData<typeof Article>, ctx: SerializerContext) {
    return super.performCreate({ ...data, slug: slugOf(data.title) }, ctx);
  }

  protected override performUpdate(data: SaveData<typeof Article>, ctx: SerializerContext) {
    const isRenamed = data.title !== undefined && data.title !== ctx.instance?.title;
    return super.performUpdate(isRenamed ? { ...data, slug: slugOf(data.title) } : data, ctx);
  }
}

class Comment extends ModelSerializer(models.Comment, {
  fields: ['id', 'createdAt', 'updatedAt', 'body', 'author'],
  extra: { author },
}) {}

@Controller('articles/:article/comments')
export class CommentsController extends ModelViewSet(Comment, {
  actions: ['list', 'create', 'destroy'],
  permissions: { destroy: byAuthor },
  pagination: false,
  bodyKey: { one: 'comment', many: 'comments' },
}) {}

class Tag extends ModelSerializer(models.Tag, { fields: ['name'] }) {}

class Tags {
  @SerializerField({ type: 'list', child: { type: 'string' } }) tags!: string[];
}

@Controller('tags')
export class TagsController {
  constructor(private readonly serializers: Serializers) {}

  @Get()
  @Serialize(Tags, { many: false })
  async list() {
    const tags = await this.serializers.of(Tag).findMany({ where: { articles: { some: {} } } });
    return { tags: tags.map(({ name }) => name) };
  }
}
