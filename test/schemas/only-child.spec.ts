import { beforeEach, expect, test } from 'vitest';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { viewSetAt } from '../declaring/serving.js';
import { dtoOf } from '../output/library.js';
import { useApp } from '../support/app.js';
import { loadSchema } from '../support/schema.js';

// Prisma takes `plans` for a list, though the key of Plan lets a team have only one.
const { models, useDatabase } = await loadSchema(`
  model Team {
    id    Int    @id
    org   Int
    plans Plan[]
    @@unique([id, org])
  }
  model Plan {
    teamId Int    @id
    org    Int
    seats  Int
    team   Team   @relation(fields: [teamId, org], references: [id, org])
    bills  Bill[]
  }
  model Bill {
    id     Int  @id
    planId Int
    plan   Plan @relation(fields: [planId], references: [teamId], onDelete: Restrict)
  }`);

const PlanDto = dtoOf(models.Plan, { fields: ['seats'] });
const TeamDto = dtoOf(models.Team, {
  fields: ['id', 'org', 'plans'],
  extra: { plans: { serializer: () => PlanDto } },
});
const db = useDatabase();
const app = useApp(() => ({ db, controllers: [viewSetAt('teams', TeamDto)] }));

beforeEach(async () => {
  await db.clear();
  await db.prisma.team.create({ data: { id: 1, org: 1 } });
  await db.prisma.plan.create({ data: { teamId: 1, org: 1, seats: 5, bills: { create: { id: 1 } } } });
});

test("a child whose whole key is its parent's is updated, and not made anew", async () => {
  const { body } = await app.patch('/teams/1', { plans: [{ seats: 6 }] });
  expect(body).toEqual({ id: 1, org: 1, plans: [{ seats: 6 }] });
});

test('a second such child is refused', async () => {
  expect((await app.patch('/teams/1', { plans: [{ seats: 6 }, { seats: 7 }] })).status).toBe(400);
  expect(await db.prisma.plan.findMany()).toEqual([{ teamId: 1, org: 1, seats: 5 }]);
});

test('leaving out a child that others refer to is a 409, which the document describes', async () => {
  const { paths } = SwaggerModule.createDocument(app.nest, new DocumentBuilder().build());
  const { status } = await app.patch('/teams/1', { plans: [] });
  expect([status, status in paths['/teams/{id}'].patch.responses]).toEqual([409, true]);
});
