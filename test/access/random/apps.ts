// Draws apps over the tenants' schema as a hurried reader of the manual might write them: each model is guarded in one
// of several ways or forgotten, and relations, nested writes, parents and list options are chosen at random.
import { Controller } from '@nestjs/common';
import {
  cursor,
  IsAuthenticated,
  MethodField,
  ModelSerializer,
  ModelViewSet,
  SerializerField,
} from 'nest-serializers';
import { models } from '../../support/database.js';

/** Each model's column of text, and for a child the relation to its parent. */
export const TENANT_MODELS = {
  Crew: { text: 'name' },
  Mission: { text: 'name' },
  Badge: { text: 'name' },
  Charter: { text: 'text', parent: 'mission' },
  Errand: { text: 'title', parent: 'mission' },
};

/** A seeded source of choices (mulberry32). */
export function diceOf(seed) {
  let state = seed * 7919;
  const next = () => {
    state = (state + 0x6d2b79f5) | 0;
    let bits = Math.imul(state ^ (state >>> 15), 1 | state);
    bits = (bits + Math.imul(bits ^ (bits >>> 7), 61 | bits)) ^ bits;
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
  };
  const chance = (odds) => next() < odds;
  return {
    chance,
    pick: (items) => items[Math.floor(next() * items.length)],
    some: (items, odds = 0.5) => items.filter(() => chance(odds)),
  };
}

const mine = (ctx) => ({ tenant: ctx.user.tenant });
const textOf = (model) => TENANT_MODELS[model.name].text;

/** A DTO, with `relations` for drawing input and `paths` for `?expand=`. `back` is the relation to the DTO that nests it. */
function drawDto(dice, model, depth, back) {
  const extra = { tenant: { setOnCreate: (ctx) => ctx.user.tenant } };
  const [relations, paths, members] = [[], [], []];
  for (const relation of model.relations) {
    const { name, target, side } = relation;
    const isRequired =
      side === 'forward' && !relation.nullable && !(relation === back && !relation.back.back.list);
    if (!isRequired && (relation === back || dice.chance(0.45))) continue;
    const forms = [
      'key',
      'slug',
      ...(depth > 0 ? ['nested', 'nested', 'expand', 'writeAs'] : []),
      ...(isRequired ? [] : ['source', 'method']),
    ];
    const form = dice.pick(forms);
    if (form === 'source')
      members.push([`${name}Text`, SerializerField({ source: `${name}.${textOf(target)}` })]);
    if (form === 'method')
      members.push([
        `${name}Seen`,
        MethodField({ select: { [name]: { select: { id: true, [textOf(target)]: true } } } }),
        (row) => row[name],
      ]);
    if (form === 'source' || form === 'method') continue;
    const inner =
      form === 'key' || form === 'slug' ? undefined : drawDto(dice, target, depth - 1, relation.back);
    const isShared = form === 'nested' && relation.back.list;
    extra[name] = {
      ...{
        key: {},
        slug: { slug: textOf(target) },
        nested: { serializer: () => inner.Dto },
        expand: { expand: () => inner.Dto },
        writeAs: { serializer: () => inner.Dto, writeAs: 'key' },
      }[form],
      ...(isShared && { allowUpdate: dice.chance(0.6), allowCreate: dice.chance(0.4) }),
      ...(relation.list && dice.chance(0.25) && { onOmit: dice.pick(['delete', 'keep']) }),
      ...(dice.chance(0.3) && { where: mine }),
    };
    relations.push({ relation, form, inner });
    if (inner) paths.push(name, ...inner.paths.map((path) => `${name}.${path}`));
  }
  const fields = ['id', textOf(model), ...Object.keys(extra)];
  class Dto extends ModelSerializer(model, { fields, extra }) {}
  for (const [name, decorate, method] of members) {
    if (method) Dto.prototype[name] = method;
    decorate(Dto.prototype, name, Object.getOwnPropertyDescriptor(Dto.prototype, name));
  }
  return { Dto, model, relations, paths };
}

function drawViewSet(dice, model, hasOwnScope, parent) {
  const drawn = drawDto(dice, model, 2);
  const across = dice.some(model.relations, 0.4);
  const filter = across.flatMap(({ name, target }) => [
    [name, ['exact', 'isnull']],
    [`${name}.${textOf(target)}`, ['icontains', 'gte']],
  ]);
  const ordering = across.filter(({ list }) => !list).map(({ name, target }) => `${name}.${textOf(target)}`);
  const name = `${parent ? 'nested' : ''}${model.name}`;
  const Base = ModelViewSet(drawn.Dto, {
    name,
    permissions: [IsAuthenticated],
    filter: Object.fromEntries(filter),
    search: across.map((relation) => `${relation.name}.${textOf(relation.target)}`),
    ordering,
    bulk: dice.chance(0.5),
    export: ['csv'],
    ...(dice.chance(0.3) && { pagination: cursor({ size: 1 }) }),
  });
  const path = parent ? `under/:${parent}/${name}` : name;
  @Controller(path)
  class ViewSet extends Base {}
  if (hasOwnScope) ViewSet.prototype.scope = mine;
  return { ...drawn, ViewSet, path, across, ordering };
}

/** An app that means to keep tenants apart, and may well have forgotten something. */
export function drawApp(dice) {
  const scopes = {};
  const viewsets = [];
  const isCareful = dice.chance(0.5);
  const usesScopes = isCareful || dice.chance(0.7);
  for (const [name, { parent }] of Object.entries(TENANT_MODELS)) {
    const ways = [
      'module',
      'module',
      ...(parent && scopes.Mission ? ['parent'] : []),
      ...(isCareful ? [] : ['viewset']),
    ];
    // With no scope anywhere on a model or beside it, nothing could tell that the app has tenants.
    const mayForget = !isCareful && Object.keys(scopes).length > 0;
    const way = usesScopes ? dice.pick([...ways, ...(mayForget ? ['forgotten'] : [])]) : 'viewset';
    if (way === 'module' || way === 'parent') scopes[name] = way === 'module' ? mine : parent;
    if (way === 'viewset' || name === 'Mission' || dice.chance(0.6))
      viewsets.push(drawViewSet(dice, models[name], way === 'viewset'));
    if (parent && dice.chance(0.4)) viewsets.push(drawViewSet(dice, models[name], way === 'viewset', parent));
  }
  return { scopes, viewsets };
}
