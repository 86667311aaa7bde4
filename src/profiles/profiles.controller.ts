import { Controller } from '@nestjs/common';
import {
  Accepts,
  Action,
  AllowAny,
  IsAuthenticated,
  ModelViewSet,
  RawUpload,
  type SerializerContext,
} from 'nest-serializers';
import { pages } from '../pages.js';
import { IsSelf } from './is-self.permission.js';
import { AvatarDto, ProfileDto } from './profile.dto.js';

@Controller('profiles')
export class ProfilesController extends ModelViewSet(ProfileDto, {
  name: 'profile',
  lookup: 'username',
  actions: ['list', 'retrieve', 'partialUpdate'],
  permissions: { default: [IsAuthenticated, IsSelf], list: [AllowAny], retrieve: [AllowAny] },
  pagination: pages,
}) {
  /** PATCH takes the picture in a multipart form. This takes it as the whole body. */
  @Action({ detail: true, method: 'put', serializer: AvatarDto })
  @Accepts('image/*')
  @RawUpload('avatar')
  async avatar(ctx: SerializerContext) {
    const instance = await this.getObject(ctx);
    return this.getSerializer(ctx).save(await this.getData(ctx, { instance }), { instance, context: ctx });
  }
}
