import { DeclarationError } from '../common/declaration-error.js';
import type { Codec } from '../fields/codec.js';
import { columnOptions } from '../fields/column-options.js';
import { columnCodec } from '../fields/column.js';
import { codecSettings, type Runtime } from '../runtime/runtime.js';
import { isRequired } from '../schema/implied.js';
import type { Model } from '../schema/model.js';
import { whyNotCreatable } from './creatable.js';
import { resolvePath } from './source.js';

/** The codec for a slug that is to become a new row. It refuses a model of which a slug alone makes no row. */
export function planNewSlug(runtime: Runtime, target: Model, slug: string, place: string): Codec {
  const { via, column } = resolvePath(target, slug, place, 'slug');
  if (!column || via.length || !target.uniqueIndexes.some(({ columns }) => columns.join() === slug)) {
    throw new DeclarationError(
      place,
      `two requests could each create a ${target.name} for one '${slug}'. Under allowCreate, the slug needs an @unique of its own.`,
    );
  }
  const other = target.columns.find((each) => each !== column && isRequired(each));
  const obstacle = whyNotCreatable(target) ?? (other && `${target.name}.${other.name} is required`);
  if (obstacle)
    throw new DeclarationError(
      place,
      `${obstacle}, so a slug alone makes no row. Give it a default, or nest a serializer in place of the slug.`,
    );
  const options = columnOptions(
    column,
    { ...column.options, ...(column.type === 'String' && { allowBlank: false }) },
    place,
  );
  return columnCodec(column, options, codecSettings(runtime, place));
}
