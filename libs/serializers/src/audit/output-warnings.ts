import { cached } from '../common/cache.js';
import { type Field, type Plan, storedIn } from '../plan/plan.js';
import { holderOf } from '../schema/implied.js';
import type { ModelField } from '../schema/model.js';
import { shownPlans } from './crossings.js';
import type { AccessGraph } from './graph.js';

/** Whether a field keeps its column or relation from some callers, or from all. */
function withholds(field: Field, stored: ModelField): boolean {
  if (field.options.visible) return true;
  // A write-only key is the usual way to take a relation's input, and says nothing of who may see it.
  return !!field.declared.writeOnly && stored.kind === 'column' && !holderOf(stored);
}

/** For each column and relation that some DTO withholds, the field that does so. */
function withheldBy(plans: Iterable<Plan>): Map<ModelField, Field> {
  const withheld = new Map<ModelField, Field>();
  for (const { fields } of plans) {
    for (const field of fields) {
      if (!field.options.visible && !field.declared.writeOnly) continue;
      const stored = storedIn(field);
      if (!stored || !withholds(field, stored)) continue;
      const isShownToo = fields.some((other) => isShownToAll(other) && storedIn(other) === stored);
      if (!isShownToo) cached(withheld, stored, () => field);
    }
  }
  return withheld;
}

const isShownToAll = ({ readable, options }: Field): boolean => readable && !options.visible;

/** Warns where `'all'`, `exclude` or `depth` shows everyone what another DTO withholds. */
export function warnOfImplicitOutput({ runtime, entrances }: AccessGraph): void {
  const withheld = withheldBy(runtime.planner.soundPlans);
  if (!withheld.size) return;
  for (const { fields, dto } of shownPlans(entrances.map(({ output }) => output))) {
    for (const field of fields) {
      if (!field.implicit || !isShownToAll(field) || field.declared.writeOnly === false) continue;
      const stored = storedIn(field);
      const other = stored && withheld.get(stored);
      if (!other) continue;
      runtime.report.warn({
        kind: 'Fields that another DTO withholds',
        place: field.place,
        risk: `is shown to every caller, though ${other.place} is marked ${other.options.visible ? 'visible' : 'writeOnly'}.`,
        fix: dto
          ? 'Exclude it or mark it likewise, or say that it may be shown: set writeOnly: false, or list the fields.'
          : 'Nest the relation with a serializer, in place of depth.',
      });
    }
  }
}
