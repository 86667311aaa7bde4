import { ModelSerializer } from 'nest-serializers';
import { models } from '../generated/serializers/index.js';

export class RoleDto extends ModelSerializer(models.Role, { fields: ['id', 'title'] }) {}
