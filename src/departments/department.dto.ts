import { ModelSerializer } from 'nest-serializers';
import { models } from '../generated/serializers/index.js';

export class DepartmentDto extends ModelSerializer(models.Department, { fields: 'all' }) {}
