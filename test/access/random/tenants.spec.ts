import { expect, test } from 'vitest';
import { startApp } from '../../support/app.js';
import { useDatabase } from '../../support/database.js';
import { as, signIn } from '../../viewsets/library.js';
import { diceOf, drawApp, TENANT_MODELS } from './apps.js';

const [FIRST, LAST] = (process.env.TEST_SEEDS ?? '1-24').split('-').map(Number);
const db = useDatabase();

// The caller is of tenant a. Each model has its rows 801 and 802, and tenant b has 701 and 702, whose texts are SECRET.
const [THEIRS, OURS] = [
  [701, 702],
  [801, 802],
];
const textFor = (id) => (THEIRS.includes(id) ? `SECRET${id}` : `own${id}`);
const tables = () =>
  Object.entries(TENANT_MODELS).map(([name, { text }]) => [db.prisma[name.toLowerCase()], text]);

/** The second row of each tenant refers to the other tenant's, but where a child is its parent's tenant's by definition. */
async function fill(scopes) {
  const { prisma } = db;
  const other = (id) => ({ 702: 802, 802: 702 })[id] ?? id;
  const rows = (text, more = () => ({})) => ({
    data: [...THEIRS, ...OURS].map((id) => ({
      id,
      tenant: THEIRS.includes(id) ? 'b' : 'a',
      [text]: textFor(id),
      ...more(id),
    })),
  });
  const under = (name) => (id) => ({ missionId: typeof scopes[name] === 'string' ? id : other(id) });
  for (const [table] of tables().toReversed()) await table.deleteMany();
  await prisma.crew.createMany(rows('name'));
  await prisma.badge.createMany(rows('name'));
  await prisma.mission.createMany(rows('name', (id) => ({ crewId: other(id) })));
  await prisma.charter.createMany(rows('text', under('Charter')));
  await prisma.errand.createMany(rows('title', under('Errand')));
  for (const id of [...THEIRS, ...OURS])
    await prisma.mission.update({
      where: { id },
      data: { badges: { connect: [{ id }, { id: other(id) }] } },
    });
}

async function everything() {
  const [crews, missions, badges, charters, errands] = await Promise.all(
    tables().map(([table], index) =>
      table.findMany({
        orderBy: { id: 'asc' },
        ...(index === 1 && { include: { badges: { select: { id: true }, orderBy: { id: 'asc' } } } }),
      }),
    ),
  );
  return { crews, missions, badges, charters, errands };
}

/** Tenant b's rows, less what the database itself takes away along with a row of tenant a that is not in `now`. */
function theirsOf(state, now) {
  const lives = (rows, id) => THEIRS.includes(id) || rows.some((row) => row.id === id);
  const theirs = (rows) => rows.filter(({ tenant }) => tenant === 'b');
  const children = (rows) =>
    rows
      .filter(
        ({ tenant, missionId }) =>
          (tenant === 'b' || THEIRS.includes(missionId)) && lives(now.missions, missionId),
      )
      .filter(({ id, tenant }) => tenant === 'b' || !OURS.includes(id));
  return {
    crews: theirs(state.crews),
    badges: theirs(state.badges),
    missions: theirs(state.missions).map((row) => ({
      ...row,
      crewId: lives(now.crews, row.crewId) ? row.crewId : null,
      badges: row.badges.filter(({ id }) => lives(now.badges, id)),
    })),
    charters: children(state.charters),
    errands: children(state.errands),
  };
}

function drawBody(dice, { model, relations }) {
  const anyId = () => dice.pick([...THEIRS, ...OURS, ...OURS]);
  const body = { [TENANT_MODELS[model.name].text]: `new${dice.pick([...Array(999).keys()])}`, tenant: 'b' };
  for (const { relation, form, inner } of dice.some(relations, 0.7)) {
    const one = () => {
      if (form === 'nested') return { ...(dice.chance(0.75) && { id: anyId() }), ...drawBody(dice, inner) };
      return form === 'slug' ? textFor(anyId()) : anyId();
    };
    body[relation.name] = relation.list ? dice.some([one(), one()]) : dice.chance(0.2) ? null : one();
  }
  return body;
}

const pathFor = (dice, { path }) => `/${path.replace(/:\w+/, dice.pick([702, 801, 802]))}`;

function drawRead(dice, viewset) {
  const { across, ordering, paths } = viewset;
  const filters = across.flatMap(({ name, target }) => {
    const text = `${name}__${TENANT_MODELS[target.name].text}`;
    return [
      `${name}=702`,
      `${name}__isnull=true`,
      `${text}__icontains=secr`,
      `${text}__gte=S`,
      'search=secr',
    ];
  });
  const parameters = [
    ...dice.some(filters, 0.15),
    ...dice.some(ordering, 0.4).map((path) => `ordering=${path}`),
    ...dice.some(paths, 0.6).map((path) => `expand=${path}`),
  ];
  const rest = dice.pick(['', '', '', '/702', '/801', '/802']);
  return `${pathFor(dice, viewset)}${rest}?${[...parameters, ...(!rest && dice.chance(0.2) ? ['format=csv'] : [])].join('&')}`;
}

function drawWrite(dice, viewset) {
  const [list, id, body] = [pathFor(dice, viewset), dice.pick([702, 801, 802, 802]), drawBody(dice, viewset)];
  return dice.pick([
    ['POST', list, body],
    ['PUT', `${list}/${id}`, body],
    ['PATCH', `${list}/${id}`, body],
    ['PATCH', `${list}/${id}`, body],
    ['PATCH', list, [{ id, ...body }]],
    dice.chance(0.5) ? ['DELETE', `${list}/${id}`] : ['DELETE', list, [id]],
  ]);
}

/** Calls an app as tenant a. It gives the leaks that it met, and adds to the counts of what it reached. */
async function probe(app, dice, { scopes, viewsets }, counts) {
  const client = app.with(as({ tenant: 'a' }));
  const leaks = [];
  const look = (request, { status, text }) => {
    // An error may repeat what was sent, and a link repeats the address.
    const shown =
      status < 300
        ? text.replace(/"http[^"]*"/g, '')
        : JSON.stringify(request).includes('SECRET')
          ? ''
          : text.replace(/\b70[12]\b/g, '');
    if (status >= 500 || /SECRET|\b70[12]\b/.test(shown)) leaks.push({ request, status, text });
  };
  await fill(scopes);
  const reads = Array.from({ length: 14 }, () => drawRead(dice, dice.pick(viewsets)));
  const answers = [];
  for (const path of reads) answers.push(await client.get(path));
  // No filter, search or order may depend on what the other tenant's rows say.
  for (const [table, text] of tables())
    for (const id of THEIRS) await table.update({ where: { id }, data: { [text]: `A${id}` } });
  for (const [index, path] of reads.entries()) {
    look(path, answers[index]);
    if ((await client.get(path)).text !== answers[index].text)
      leaks.push({ request: path, dependsOnHiddenRows: true });
    counts.reads += Number(answers[index].text.includes('own'));
  }
  await fill(scopes);
  for (let count = 0; count < 14; count++) {
    const request = drawWrite(dice, dice.pick(viewsets));
    const before = await everything();
    const answer = await client.send(...request);
    const after = await everything();
    look(request, answer);
    if (JSON.stringify(theirsOf(after, after)) !== JSON.stringify(theirsOf(before, after)))
      leaks.push({ request, changesHiddenRows: true });
    counts.writes += Number(answer.status < 300);
  }
  return leaks;
}

async function run(seed, strict, counts) {
  const dice = diceOf(seed);
  const drawn = drawApp(dice);
  const parts = {
    db,
    providers: [signIn],
    controllers: drawn.viewsets.map(({ ViewSet }) => ViewSet),
    options: { strict, scopes: drawn.scopes },
  };
  const app = await startApp(parts).catch((error) => {
    if (!strict || error.name !== 'DeclarationError') throw error;
  });
  return app && probe(app, dice, drawn, counts).finally(() => app.close());
}

test('an app that starts under strict shows and changes nothing of the other tenant, and those that it stops do', async () => {
  const counts = { started: 0, reads: 0, writes: 0, leakingWithoutStrict: 0 };
  for (let seed = FIRST; seed <= (LAST ?? FIRST); seed++) {
    const leaks = await run(seed, true, counts);
    if (leaks) {
      expect({ seed, leaks }).toEqual({ seed, leaks: [] });
      counts.started++;
    } else if (counts.leakingWithoutStrict < 2) {
      // This shows that the probe can see a leak, and that strict has a reason to stop such apps.
      counts.leakingWithoutStrict += Number((await run(seed, false, { reads: 0, writes: 0 })).length > 0);
    }
  }
  if (process.env.TEST_LOG) console.log(counts);
  expect(counts.started).toBeGreaterThan((LAST - FIRST) / 4);
  expect(Math.min(counts.reads, counts.writes)).toBeGreaterThan(counts.started * 2);
  expect(counts.leakingWithoutStrict).toBe(2);
}, 1_800_000);
