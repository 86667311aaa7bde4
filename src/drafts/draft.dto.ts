import { ModelSerializer } from 'nest-serializers';
import { models } from '../generated/serializers/index.js';

export class DraftDto extends ModelSerializer(models.Post, { fields: ['slug', 'title', 'content'] }) {}

/** Version 2 adds the price. */
export class DraftV2Dto extends ModelSerializer(models.Post, {
  fields: ['slug', 'title', 'content', 'price'],
}) {}
