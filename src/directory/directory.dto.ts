import { ModelSerializer } from 'nest-serializers';
import { models } from '../generated/serializers/index.js';

export class DirectoryDto extends ModelSerializer(models.User, {
  fields: ['id', 'username', 'department', 'roles'],
  depth: 2,
}) {}
