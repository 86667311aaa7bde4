import { isList, isPlainObject } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import type { Column, Model } from '../schema/model.js';
import type { Condition } from './conditions.js';

// MySQL refuses to compare a column with text that its character set cannot hold, such as an emoji with `utf8mb3`.
// No row can hold that text, so the right answer is that of the same condition with the comparison taken as false.

/** Whether the database takes a comparison of this column with all of these texts. */
export type Probe = (column: Column, texts: readonly string[]) => Promise<boolean>;

/** Past this many questions to the database for one query, text that is still in doubt counts as unfit. */
const MAX_PROBES = 64;

const LOGIC = ['AND', 'OR', 'NOT', 'is', 'isNot', 'some', 'every', 'none'];

/** Every character set holds ASCII. */
const isDoubtful = (value: unknown): value is string => typeof value === 'string' && /\P{ASCII}/u.test(value);

/** Rewrites conditions so that they compare no column with text that it cannot hold. */
export class CharsetRewriter {
  private probes = 0;

  constructor(private readonly probe: Probe) {}

  async rewrite(model: Model, condition: Condition): Promise<Condition> {
    const rewritten: Row = {};
    for (const [key, value] of Object.entries(condition)) {
      const field = model.fields.get(key);
      const target = field ? field.kind === 'relation' && field.target : LOGIC.includes(key) && model;
      if (field?.kind === 'column' && field.type === 'String')
        rewritten[key] = await this.filter(field, value);
      else rewritten[key] = target ? await this.inside(target, value) : value;
    }
    return rewritten;
  }

  private async inside(model: Model, value: unknown): Promise<unknown> {
    if (!isList(value)) return isPlainObject(value) ? this.rewrite(model, value) : value;
    const items: unknown[] = [];
    for (const item of value) items.push(await this.inside(model, item));
    return items;
  }

  private async filter(column: Column, filter: unknown): Promise<unknown> {
    const never = { in: [] };
    if (!isPlainObject(filter)) return (await this.unfit(column, [filter])).size ? never : filter;
    const rewritten: Row = {};
    for (const [operator, value] of Object.entries(filter)) {
      const unfit = await this.unfit(column, isList(value) ? value : [value]);
      if (operator === 'not') rewritten.not = await this.filter(column, value);
      else if (isList(value)) rewritten[operator] = value.filter((item) => !unfit.has(item));
      else if (unfit.size) return never;
      else rewritten[operator] = value;
    }
    return rewritten;
  }

  /** Finds the texts that the column cannot hold by halving the list. */
  private async unfit(column: Column, values: readonly unknown[]): Promise<Set<unknown>> {
    const texts = values.filter(isDoubtful);
    if (!texts.length || ++this.probes > MAX_PROBES) return new Set(texts);
    if (await this.probe(column, texts)) return new Set();
    if (texts.length === 1) return new Set(texts);
    const half = Math.ceil(texts.length / 2);
    const first = await this.unfit(column, texts.slice(0, half));
    return new Set([...first, ...(await this.unfit(column, texts.slice(half)))]);
  }
}
