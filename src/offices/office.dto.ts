import { ModelSerializer } from 'nest-serializers';
import { models } from '../generated/serializers/index.js';

export class OfficeDto extends ModelSerializer(models.Office, { fields: 'all' }) {}
