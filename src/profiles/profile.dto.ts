import { ModelSerializer } from 'nest-serializers';
import { models } from '../generated/serializers/index.js';

export class ProfileDto extends ModelSerializer(models.User, {
  fields: ['username', 'avatar', 'email'],
  readOnly: ['username'],
  extra: { email: { visible: (ctx) => ctx.user } },
}) {}

export class AvatarDto extends ModelSerializer(models.User, {
  fields: ['avatar'],
  extra: { avatar: { required: true, allowNull: false } },
}) {}
