import { DeclarationError } from '../common/declaration-error.js';
import { own } from '../common/properties.js';
import { columnOf, type Model } from '../schema/model.js';
import { type Client, delegateOf } from './client.js';
import { modelsOf, omittedBy } from './internals.js';

const SECOND_SCHEMA =
  "If it belongs to a second Prisma schema, have the module's `prismaFor` give that schema's client for it.";

/** The cure for what `schemaMismatch` finds. */
export const MISMATCH_FIX = `Run \`prisma generate\` if one of them is out of date. ${SECOND_SCHEMA}`;

/** The error for a client that lacks a model altogether. */
export function missingModel(place: string, model: Model): DeclarationError {
  const fix = "Run `prisma generate`, and check that the module's `prisma` option names the client itself.";
  return new DeclarationError(place, `the Prisma client has no model ${model.name}. ${fix} ${SECOND_SCHEMA}`);
}

/**
 * How a model's schema differs from the client's, if it does. Two schemas may each have a model of one name,
 * so the whole of them is compared. A client with more models shows a difference only beside a second schema.
 */
function schemaDifference(client: Client, { schema }: Model, planned: Iterable<Model>): string | undefined {
  const models = modelsOf(client);
  if (!models) return undefined;
  for (const { name, fields } of schema.values()) {
    const theirs = own(models, name)?.fields;
    if (!theirs) return `the client has no model ${name}`;
    const missing = [...fields.keys()].find((field) => !theirs.some((other) => other.name === field));
    if (missing) return `the client has no field ${name}.${missing}`;
  }
  if ([...planned].every((other) => other.schema === schema)) return undefined;
  for (const [name, theirs] of Object.entries(models)) {
    const ours = schema.get(name);
    if (!ours) return `the client also has a model ${name}`;
    const extra = theirs?.fields.find((field) => !ours.fields.has(field.name));
    if (extra) return `the client also has a field ${name}.${extra.name}`;
  }
  return undefined;
}

/** What to tell the developer if a model was not generated with the client that would serve it. */
export function schemaMismatch(client: Client, model: Model, planned: Iterable<Model>): string | undefined {
  const difference = schemaDifference(client, model, planned);
  return difference && `${model.name} comes from another schema than the Prisma client: ${difference}.`;
}

/** Plans are made once, with the module's `prisma`. This throws unless a client from `prismaFor` fits them. */
export function checkFitsPlans(
  client: Client,
  model: Model,
  planned: ReadonlyMap<Model, ReadonlySet<string>>,
): void {
  if (!delegateOf(client, model)) throw missingModel('prismaFor', model);
  const mismatch = schemaMismatch(client, model, planned.keys());
  if (mismatch) throw new DeclarationError('prismaFor', `${mismatch} ${MISMATCH_FIX}`);
  // One query may read related rows too, so every planned model of the schema counts.
  for (const [other, omitted] of planned) {
    const shown =
      other.schema === model.schema && omittedBy(client, other).find((name) => !omitted.has(name));
    if (shown && !columnOf(other, shown).options?.writeOnly)
      throw new DeclarationError(
        'prismaFor',
        `gave a client that omits ${other.name}.${shown}, which the module's \`prisma\` does not omit, so DTOs would ` +
          'show it. Give both the same `omit`, or mark the column `writeOnly` in the schema.',
      );
  }
}
