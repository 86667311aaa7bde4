import { checkNames, DeclarationError } from '../common/declaration-error.js';
import { lowerFirst } from '../common/names.js';
import type { Report } from '../common/report.js';
import { isRecord } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import type { Condition } from '../database/conditions.js';
import { type Column, columnOf, type Model } from '../schema/model.js';

/** One model's entry in the module's `softDelete`, in its long form. */
export interface SoftDeleteOptions {
  /** The marker: an optional date that is null, or a flag that is false, until the row is deleted. */
  readonly column: string;
  /** Says that a deleted row is meant to keep its unique values from other rows. */
  readonly keepsUnique?: boolean;
}

/** The module's `softDelete`: the models whose rows are only marked as deleted. */
export class SoftDelete {
  private readonly declared: ReadonlyMap<string, SoftDeleteOptions>;

  constructor(declared: Readonly<Record<string, string | SoftDeleteOptions>> = {}) {
    this.declared = new Map(
      Object.entries(declared).map(([name, entry]) => [
        lowerFirst(name),
        typeof entry === 'string' ? { column: entry } : entry,
      ]),
    );
  }

  /** The column that marks a model's deleted rows, if it has one. */
  markerOf(model: Model): Column | undefined {
    const entry = this.declared.get(model.delegate);
    if (entry === undefined) return undefined;
    const place = `softDelete.${model.name}`;
    if (!isRecord(entry))
      throw new DeclarationError(place, "takes the name of a column, such as 'deletedAt'.");
    checkNames(place, 'option', Object.keys(entry), ['column', 'keepsUnique']);
    const names = model.columns.map(({ name }) => name);
    checkNames(place, 'column', [entry.column], names);
    const column = columnOf(model, entry.column);
    if (!column.list && (column.type === 'Boolean' || (column.type === 'DateTime' && column.nullable))) {
      if (!column.generated && !column.default) return column;
      throw new DeclarationError(
        place,
        `the default of '${column.name}' would mark every new row as deleted. Remove it.`,
      );
    }
    throw new DeclarationError(place, `'${column.name}' cannot mark a row. Use a DateTime? or a Boolean.`);
  }

  /** The condition that a row has not been deleted, if the model has a marker. */
  liveWhere(model: Model): Condition | undefined {
    const marker = this.markerOf(model);
    if (!marker) return undefined;
    const { name, type, nullable } = marker;
    if (type === 'DateTime') return { [name]: null };
    return nullable ? { OR: [{ [name]: false }, { [name]: null }] } : { [name]: false };
  }

  /** The value that marks a row as deleted now, if the model has a marker. */
  markOf(model: Model): ColumnValues | undefined {
    const marker = this.markerOf(model);
    return marker && { [marker.name]: marker.type === 'DateTime' ? new Date() : true };
  }

  /** Warns of each unique key whose values a deleted row would keep from new ones. */
  warnOfUniqueKeys(report: Report, model: Model): void {
    const marker = this.markerOf(model);
    if (!marker || this.declared.get(model.delegate)?.keepsUnique) return;
    for (const { columns } of model.uniques) {
      const isMadeFresh = columns.some((name) => columnOf(model, name).generated);
      if (isMadeFresh || (marker.type === 'DateTime' && columns.includes(marker.name))) continue;
      report.warn({
        kind: 'Unique values that deleted rows keep',
        place: `${model.name}.${columns.join('+')}`,
        risk: 'is unique among deleted rows too, so its value can never be used again.',
        fix: `Make the index partial, or say softDelete: { ${model.name}: { column: '${marker.name}', keepsUnique: true } }.`,
      });
    }
  }
}
