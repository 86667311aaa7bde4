import { Controller } from '@nestjs/common';
import { AllowAny, ModelViewSet } from 'nest-serializers';
import { pages } from '../pages.js';
import { CommentDto, PostCommentDto } from './comment.dto.js';

@Controller('comments')
export class CommentsController extends ModelViewSet(CommentDto, {
  permissions: [AllowAny],
  pagination: pages,
  bulk: true,
}) {}

/** `:post` is named like the relation, so it bounds the rows and fills it in new ones. */
@Controller('posts/:post/comments')
export class PostCommentsController extends ModelViewSet(PostCommentDto, {
  permissions: [AllowAny],
  name: 'postComment',
  pagination: pages,
}) {}
