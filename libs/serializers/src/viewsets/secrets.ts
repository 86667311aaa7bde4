import { isList } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import type { Field, Plan } from '../plan/plan.js';
import { isConcealed } from '../runtime/columns.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Column, Model } from '../schema/model.js';
import { renderedBy } from '../serializer/output.js';

// What an action returns without a DTO is sent as it is. But it often holds raw rows, of this model or another and at
// any depth, and a write-only column must not leave with them.

/** Takes the write-only columns out of whatever raw rows a result holds. */
export class SecretFilter {
  /** The write-only columns of each model that has any. */
  private readonly secrets = new Map<Model, readonly string[]>();

  constructor(runtime: Runtime, plans: ReadonlySet<Plan>, schema: Iterable<Model>) {
    const fields = [...plans].flatMap((plan) => plan.fields);
    const served = new Set([...plans].map(({ model }) => model));
    const columnsWhere = (test: (field: Field) => boolean): Set<unknown> =>
      new Set(fields.filter(test).flatMap((field) => (field.kind === 'value' ? [field.column] : [])));
    const [shown, taken] = [
      columnsWhere(({ readable }) => readable),
      columnsWhere(({ declared }) => !!declared.writeOnly),
    ];
    for (const model of schema) {
      // The client need not have a model that no DTO is of, so its `omit` is not asked for that.
      const isMarked = (column: Column): boolean =>
        served.has(model) ? isConcealed(runtime, column) : column.options?.writeOnly === true;
      // A column counts too if a DTO marks it write-only and none shows it.
      const columns = model.columns.filter(
        (column) => isMarked(column) || (taken.has(column) && !shown.has(column)),
      );
      if (columns.length)
        this.secrets.set(
          model,
          columns.map(({ name }) => name),
        );
    }
  }

  /** `shown` are the keys of our own output, where the value may be an amended copy of that. They are left alone. */
  filter(value: unknown, shown: readonly string[]): unknown {
    return this.secrets.size ? this.walk(value, { shown, models: [], ancestors: new Set() }) : value;
  }

  /** It gives the very same value unless there is something to take out. */
  private walk(value: unknown, place: Place): unknown {
    if (typeof value !== 'object' || !value || renderedBy(value) || place.ancestors.has(value)) return value;
    if (!isList(value) && (ArrayBuffer.isView(value) || typeof (value as Row).toJSON === 'function'))
      return value;
    place.ancestors.add(value);
    const result = isList(value) ? this.walkList(value, place) : this.walkObject(value as Row, place);
    place.ancestors.delete(value);
    return result;
  }

  private walkList(list: readonly unknown[], place: Place): readonly unknown[] {
    const items = list.map((item) => this.walk(item, place));
    return items.every((item, index) => Object.is(item, list[index])) ? list : items;
  }

  private walkObject(object: Row, { shown, models, ancestors }: Place): Row {
    const secret = [...this.secrets]
      .filter(
        ([model, names]) =>
          names.some((name) => name in object) &&
          (models.includes(model) || looksLikeRow(model, object, names)),
      )
      .flatMap(([, names]) => names);
    const entries = Object.entries(object).flatMap(([key, inner]): [string, unknown][] => {
      if (shown.includes(key)) return [[key, inner]];
      if (secret.includes(key)) return [];
      if (typeof inner !== 'object') return [[key, inner]];
      return [
        [
          key,
          this.walk(inner, { shown: key === 'results' ? shown : [], models: this.targetsOf(key), ancestors }),
        ],
      ];
    });
    const isSame =
      entries.length === Object.keys(object).length &&
      entries.every(([key, inner]) => Object.is(inner, object[key]));
    return isSame ? object : Object.fromEntries(entries);
  }

  /** The models with secrets that a relation of this name leads to. */
  private targetsOf(key: string): Model[] {
    return [...this.secrets.keys()].filter(({ relations }) =>
      relations.some(({ back }) => back.name === key),
    );
  }
}

/** Where a value stands in a result. */
interface Place {
  readonly shown: readonly string[];
  /** The models of which it is taken for a row, since it stands under the name of a relation to them. */
  readonly models: readonly Model[];
  readonly ancestors: Set<unknown>;
}

/** An app hands out such a value on purpose, once, in an answer that it builds by hand. */
const HANDED_OUT = /token|key|secret|code/i;

/** Whether an object with a write-only column's name is a row, and not an answer of the app's own such as `{ token }`. */
function looksLikeRow(model: Model, object: Row, secrets: readonly string[]): boolean {
  const open = model.columns.filter(({ name }) => !secrets.includes(name));
  const present = open.filter(({ name }) => name in object).length;
  const isPure = Object.keys(object).every((key) => model.fields.has(key) || key === '_count');
  if (present === open.length || (isPure && present > 0)) return true;
  // What is left is a part of a row with something added, or an answer that only shares some names with the model.
  return present > 0 && secrets.some((name) => name in object && !HANDED_OUT.test(name));
}
