import { ModelSerializer } from 'nest-serializers';

export const dtoOf = (model, options) => class Dto extends ModelSerializer(model, options) {};

/** Ann teaches Bob, who teaches Cy. Ann wrote Alpha and Beta, and Bob wrote Gamma. */
export async function stockLibrary(prisma) {
  await prisma.country.create({ data: { code: 'no', name: 'Norway' } });
  await prisma.publisher.create({ data: { name: 'Fjord', countryCode: 'no' } });
  await prisma.author.create({
    data: { name: 'Ann', password: 'hunter2', rank: 2, profile: { create: { bio: 'Sails.' } } },
  });
  await prisma.author.create({ data: { name: 'Bob', password: 'hunter2', mentorId: 1 } });
  await prisma.author.create({ data: { name: 'Cy', password: 'hunter2', mentorId: 2 } });
  await prisma.tag.createMany({ data: [{ label: 'sea' }, { label: 'ice' }] });
  const books = [
    { title: 'Alpha', price: 10.5, authorId: 1, publisherId: 1, tags: { connect: [{ id: 2 }, { id: 1 }] } },
    { title: 'Beta', price: 3, authorId: 1, status: 'PUBLISHED', tags: { connect: [{ id: 2 }] } },
    { title: 'Gamma', authorId: 2, publisherId: 1 },
  ];
  for (const book of books) await prisma.book.create({ data: { ...book, updatedAt: new Date(0) } });
  await prisma.chapter.createMany({
    data: [
      { bookId: 1, position: 2, title: 'Two' },
      { bookId: 1, position: 1, title: 'One' },
      { bookId: 1, position: 3, title: 'Three' },
    ],
  });
  await prisma.shelf.create({
    data: { name: 'Top', books: { create: [{ bookId: 2, copies: 4 }, { bookId: 1 }] } },
  });
}

/** Oslo and Bergen are twins. Only Oslo has a region and a street. */
export async function stockPlaces(prisma) {
  await prisma.region.create({ data: { nation: 'no', number: 3, name: 'East' } });
  await prisma.town.create({
    data: { name: 'Oslo', regionNation: 'no', regionNumber: 3, streets: { create: { slug: 'main' } } },
  });
  await prisma.town.create({ data: { name: 'Bergen', size: 'l', twinOf: { connect: { id: 1 } } } });
}

/** The tables that some queries read, in alphabetical order. */
export const tablesOf = (queries) => queries.map((sql) => /FROM (?:\S+\.)?["`](\w+)/.exec(sql)[1]).sort();
