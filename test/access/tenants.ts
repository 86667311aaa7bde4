import { Controller, Get, Inject } from '@nestjs/common';
import {
  Ctx,
  cursor,
  MethodField,
  ModelSerializer,
  ModelViewSet,
  Serialize,
  SerializerField,
  Serializers,
} from 'nest-serializers';
import { models } from '../support/database.js';
import { controller, signIn } from '../viewsets/library.js';

const tenant = { type: 'hidden', default: (ctx) => ctx.user.tenant };

class CrewDto extends ModelSerializer(models.Crew, { fields: ['id', 'name'] }) {}
class BadgeDto extends ModelSerializer(models.Badge, { fields: ['id', 'name'] }) {}
class CharterDto extends ModelSerializer(models.Charter, { fields: ['text', 'tenant'], extra: { tenant } }) {}
class ErrandDto extends ModelSerializer(models.Errand, {
  fields: ['id', 'title', 'tenant'],
  extra: { tenant },
}) {}

export class MissionDto extends ModelSerializer(models.Mission, {
  fields: ['id', 'name', 'tenant', 'crew', 'badges', 'errands', 'charter'],
  extra: {
    tenant: { required: false, default: tenant.default },
    crew: { expand: () => CrewDto },
    badges: { expand: () => BadgeDto },
    errands: { serializer: () => ErrandDto },
    charter: { serializer: () => CharterDto },
  },
}) {}

/** Every way of reaching a related row that is not a plain relation field. */
class SummaryDto extends ModelSerializer(models.Mission, { fields: ['id', 'crew', 'badges'], depth: 1 }) {
  @SerializerField({ source: 'crew.name' }) crewName;
  @SerializerField({ source: 'errands.title' }) titles;
  @SerializerField({ source: 'crew', link: true, readOnly: true }) crewLink;

  @MethodField({ select: { _count: { select: { errands: true, badges: true } } } })
  counts(row) {
    return row._count;
  }

  @MethodField({ select: { badges: { select: { name: true } }, charter: true } })
  seen({ badges, charter }) {
    return [...badges.map(({ name }) => name), charter?.text ?? null];
  }
}

class OtherWaysDto extends ModelSerializer(models.Mission, { fields: ['id'] }) {
  @SerializerField({ source: 'crew', slug: 'name', required: false }) bySlug;
  @SerializerField({ source: 'badges', serializer: () => BadgeDto, allowUpdate: true }) nested;
}

class ByLinkDto extends ModelSerializer(models.Mission, {
  fields: ['crew'],
  extra: { crew: { link: true } },
}) {}
class ByColumnDto extends ModelSerializer(models.Mission, { fields: ['crewId'] }) {}

@Controller('by-hand')
class ByHandController {
  constructor(@Inject(Serializers) serializers) {
    this.missions = serializers.of(MissionDto);
  }

  @Get('loaded')
  @Serialize(SummaryDto)
  loaded(@Ctx() ctx) {
    const include = { crew: true, badges: true, errands: true, charter: true, _count: true };
    return ctx.db.mission.findMany({ where: { tenant: 'ours' }, include, orderBy: { id: 'asc' } });
  }

  @Get('bare')
  @Serialize(SummaryDto)
  bare(@Ctx() ctx) {
    return ctx.db.mission.findMany({ where: { tenant: 'ours' }, orderBy: { id: 'asc' } });
  }

  @Get('listed')
  @Serialize(MissionDto)
  listed(@Ctx() ctx) {
    return this.missions.list(ctx);
  }
}

const lists = {
  search: ['name', 'crew.name', 'errands.title', 'badges.name', 'charter.text'],
  ordering: ['crew', 'crew.name', 'charter.text'],
  filter: {
    crew: ['exact', 'in', 'gt', 'isnull'],
    crewId: ['exact', 'gt', 'isnull'],
    badges: ['exact', 'isnull'],
    errands: ['isnull'],
    charter: ['isnull'],
    'crew.name': ['exact', 'contains', 'isnull'],
    'badges.name': ['startswith'],
    'errands.title': ['icontains'],
    'badges.missions.name': ['exact'],
  },
};

const own = (ctx) => ({ tenant: ctx.user.tenant });

export const tenantApp = (db) => ({
  db,
  providers: [signIn],
  options: { scopes: { Crew: own, Mission: own, Charter: own, Errand: own, Badge: async (ctx) => own(ctx) } },
  controllers: [
    controller(
      'missions',
      ModelViewSet(MissionDto, { ...lists, bulk: true, etag: true, export: ['csv', 'ndjson'] }),
    ),
    controller('feed', ModelViewSet(MissionDto, { ...lists, name: 'feed', pagination: cursor({ size: 1 }) })),
    controller('crews', ModelViewSet(CrewDto, { actions: ['retrieve'] })),
    controller('missions/:mission/errands', ModelViewSet(ErrandDto)),
    ...Object.entries({
      summaries: SummaryDto,
      ways: OtherWaysDto,
      links: ByLinkDto,
      columns: ByColumnDto,
    }).map(([name, dto]) =>
      controller(name, ModelViewSet(dto, { name, actions: ['list', 'partialUpdate'] })),
    ),
    ByHandController,
  ],
});

/**
 * Missions 1 to 3 are ours, and 4 is theirs. Every row that we may not see has "secret" in its text.
 * Mission 1 has our crew, and an errand and a badge of each tenant. All that 2 has is theirs. The crew of 3 is nobody's.
 */
export async function fillTenants({ prisma, clear }) {
  await clear();
  const [ours, theirs] = [{ tenant: 'ours' }, { tenant: 'theirs' }];
  const badges = (...ids) => ({ connect: ids.map((id) => ({ id })) });
  await prisma.crew.createMany({
    data: [{ ...ours, name: 'Otters' }, { ...theirs, name: 'A secret_crew' }, { name: 'Z secret crew' }],
  });
  await prisma.badge.createMany({
    data: [
      { ...ours, name: 'gold' },
      { ...theirs, name: 'secret badge' },
    ],
  });
  for (const data of [
    { ...ours, name: 'First', crewId: 1, badges: badges(1, 2) },
    { ...ours, name: 'Second', crewId: 2, badges: badges(2) },
    { ...ours, name: 'Third', crewId: 3 },
    { ...theirs, name: 'secret mission', crewId: 1, badges: badges(1) },
  ])
    await prisma.mission.create({ data });
  await prisma.errand.createMany({
    data: [
      { ...ours, title: 'Pack', missionId: 1 },
      { ...theirs, title: 'secret errand', missionId: 1 },
      { ...theirs, title: 'secret errand', missionId: 2 },
    ],
  });
  await prisma.charter.create({ data: { ...theirs, text: 'secret charter', missionId: 2 } });
}
