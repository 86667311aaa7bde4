import { Controller } from '@nestjs/common';
import {
  Action,
  currentUser,
  type Filter,
  type Input,
  IsAuthenticated,
  ModelViewSet,
  or,
  type SerializerContext,
} from 'nest-serializers';
import { pages } from '../pages.js';
import { DraftDto, DraftV2Dto } from './draft.dto.js';
import { hasRole } from './has-role.permission.js';

const unwritten: Filter = {
  parameters: [
    { name: 'unwritten', description: 'Only drafts with no content.', schema: { type: 'boolean' } },
  ],
  where: ({ query }) => (query.get('unwritten') === 'true' ? { content: '' } : undefined),
};

/** The caller's own posts, until they are published. */
@Controller({ path: 'drafts', version: ['1', '2'] })
export class DraftsController extends ModelViewSet(DraftDto, {
  name: 'draft',
  lookup: 'slug',
  permissions: [IsAuthenticated],
  pagination: pages,
  filters: [unwritten],
}) {
  @Action({
    detail: true,
    method: 'post',
    permissions: [IsAuthenticated, or(hasRole('Author'), hasRole('Editor'))],
  })
  async publish(ctx: SerializerContext) {
    const { id } = await this.getObject(ctx);
    return ctx.db.post.update({ where: { id }, data: { published: true, publishedAt: new Date() } });
  }

  protected override scope(ctx: SerializerContext) {
    return { authorId: currentUser(ctx).id, published: false };
  }

  protected override serializerFor(ctx: SerializerContext) {
    return ctx.version === '2' ? DraftV2Dto : DraftDto;
  }

  protected override performCreate(data: Input<typeof DraftDto>, ctx: SerializerContext) {
    return super.performCreate({ ...data, authorId: currentUser(ctx).id }, ctx);
  }
}
