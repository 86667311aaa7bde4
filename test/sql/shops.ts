import { cursor } from 'nest-serializers';
import { dtoWith } from '../support/declare.js';
import { loadSchema } from '../support/schema.js';
import { isOurs } from '../support/ways.js';
import { dto, nested, times, viewset } from '../writes/support.js';

export const schema = await loadSchema(`
  model Country {
    id    Int    @id
    name  String
    towns Town[]
  }
  model Town {
    id        Int     @id
    name      String
    countryId Int
    country   Country @relation(fields: [countryId], references: [id])
    shops     Shop[]
  }
  model Shop {
    id      Int     @id @default(autoincrement())
    name    String
    details Json?
    townId  Int
    town    Town    @relation(fields: [townId], references: [id])
    wares   Ware[]
    clerks  Clerk[]
  }
  model Ware {
    id     Int     @id @default(autoincrement())
    name   String
    price  Int
    weight Float   @default(0.5)
    hidden Boolean @default(false)
    shopId Int
    shop   Shop    @relation(fields: [shopId], references: [id])
  }
  model Clerk {
    id    Int    @id
    shops Shop[]
  }`);

const { models } = schema;
const shown = (serializer, options) => nested(serializer, { readOnly: true, ...options });

export const TownDto = dto(models.Town, ['id', 'name', 'country'], {
  country: shown(dto(models.Country, ['name'])),
});
export const WareDto = dto(models.Ware, ['name', 'price']);
export const ShopDto = dtoWith(
  models.Shop,
  ['id', 'name', 'town', 'wares', 'clerks'],
  {
    wareCount: { source: 'wares', aggregate: 'count' },
    stock: { source: 'wares.price', aggregate: 'sum' },
  },
  { town: shown(TownDto), wares: shown(WareDto, { take: 2 }) },
);

export const controllers = () => [
  viewset('shops', ShopDto, {
    pagination: undefined,
    actions: ['list', 'retrieve', 'partialUpdate'],
    filter: { name: ['exact', 'in'], 'town.name': ['exact'] },
    search: ['name'],
    ordering: ['name', 'town.name'],
    export: ['csv'],
  }),
  viewset('cursor', ShopDto, { actions: ['list'], pagination: cursor({ size: 2 }) }),
];

/** Five shops in two towns. Each has three clerks, and four wares of which the first is hidden. */
export async function fillShops(prisma, prefix = 'Shop') {
  const towns = { create: [1, 2].map((id) => ({ id, name: `Town ${id}` })) };
  await prisma.country.create({ data: { id: 1, name: 'Peru', towns } });
  const clerks = [1, 2, 3].map((id) => ({ id }));
  await prisma.clerk.createMany({ data: clerks });
  const wares = times(4, (price) => ({ name: `Ware ${price}`, price, hidden: !price }));
  for (const id of [1, 2, 3, 4, 5])
    await prisma.shop.create({
      data: {
        name: `${prefix} ${id}`,
        details: { floors: id },
        townId: 1 + (id % 2),
        wares: { create: wares },
        clerks: { connect: clerks },
      },
    });
}

export const scopes = { Ware: () => ({ hidden: false }) };

/** The output for a shop under `scopes`. */
export const shop = (id, prefix = 'Shop') => ({
  id,
  name: `${prefix} ${id}`,
  town: { id: 1 + (id % 2), name: `Town ${1 + (id % 2)}`, country: { name: 'Peru' } },
  wares: [1, 2].map((price) => ({ name: `Ware ${price}`, price })),
  clerks: [1, 2, 3],
  wareCount: 3,
  stock: 6,
});

/** What `work` gives, with the reads that it sent: `ours`, and how many of Prisma's. */
export async function watched(db, work) {
  let result;
  const queries = await db.queriesOf(async () => (result = await work()));
  return {
    result,
    ours: queries.filter(isOurs),
    prismas: queries.filter((sql) => sql.startsWith('SELECT')).length,
  };
}
