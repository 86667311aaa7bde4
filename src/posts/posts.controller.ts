import { Controller } from '@nestjs/common';
import { AllowAny, limitOffset, ModelViewSet } from 'nest-serializers';
import { PostDto, PostListDto } from './post.dto.js';

@Controller('posts')
export class PostsController extends ModelViewSet(PostDto, {
  permissions: [AllowAny],
  lookup: 'slug',
  serializers: { list: PostListDto },
  pagination: limitOffset({ size: 3, maxSize: 100 }),
  search: ['title', 'author.username'],
  ordering: ['price', 'title'],
  filter: {
    published: ['exact'],
    price: ['gte', 'lte'],
    publishedAt: ['gte', 'isnull'],
    'author.username': ['exact'],
  },
  etag: true,
  export: ['csv', 'ndjson'],
}) {}
