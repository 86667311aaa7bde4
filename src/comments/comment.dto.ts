import { ModelSerializer } from 'nest-serializers';
import { models } from '../generated/serializers/index.js';

export class CommentDto extends ModelSerializer(models.Comment, {
  fields: ['id', 'text', 'post'],
  extra: { post: { slug: 'slug' } },
}) {}

export class PostCommentDto extends ModelSerializer(models.Comment, { fields: ['id', 'text'] }) {}
