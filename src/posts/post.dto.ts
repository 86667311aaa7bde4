import {
  MethodField,
  ModelSerializer,
  type RowOf,
  type SerializerContext,
  SerializerField,
  ValidateObject,
  ValidationError,
} from 'nest-serializers';
import { PostCommentDto } from '../comments/comment.dto.js';
import { models } from '../generated/serializers/index.js';

export class PostDto extends ModelSerializer(models.Post, {
  hyperlinked: true,
  fields: [
    'url',
    'slug',
    'title',
    'content',
    'published',
    'price',
    'views',
    'meta',
    'publishedAt',
    'author',
    'comments',
  ],
  extra: { title: { minLength: 5 }, comments: { serializer: () => PostCommentDto } },
}) {
  @ValidateObject()
  protected sayMore(_data: object, { merged }: SerializerContext<RowOf<typeof PostDto>>): void {
    if (merged.title === merged.content)
      throw new ValidationError({ content: 'Say more than the title does.' }, 'same_as_title');
  }
}

export class PostListDto extends ModelSerializer(models.Post, {
  hyperlinked: true,
  fields: ['url', 'title', 'price'],
}) {
  @SerializerField({ source: 'author.username' }) readonly authorName!: string;

  @MethodField({ select: { _count: { select: { comments: true } } }, type: 'integer' })
  commentCount(post: { _count: { comments: number } }): number {
    return post._count.comments;
  }
}
