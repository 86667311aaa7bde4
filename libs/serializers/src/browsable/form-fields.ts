import { childIdentity } from '../changes/children.js';
import { toList } from '../common/lists.js';
import { isRecord } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { type Field, isSentByClient, isSupplied, type Plan } from '../plan/plan.js';
import type { Relation } from '../schema/model.js';
import { takesObjects } from '../validation/input-field.js';
import type { ActionCall } from '../viewsets/action-call.js';
import { knownFields, labelOf } from '../viewsets/metadata.js';
import { attributes, type Content, markup } from './html.js';
import { jsonInput, referenceInput, valueInput } from './inputs.js';
import type { Site } from './site.js';

/** Where in a form some fields stand. */
export interface Place {
  readonly plan: Plan;
  /** The plans around them. One that nests itself cannot be spelt out for ever. */
  readonly outer?: readonly Plan[];
  /** The columns and the relation that something else supplies. */
  readonly supplied?: readonly string[];
  readonly back?: Relation | undefined;
  /** The fields by which a stored row is known, and which must not change. */
  readonly fixed?: readonly Field[];
}

/** One control with its label, its help and the place for its errors. */
export const fieldBox = (name: string, label: Content, input: Content, help?: string): Content =>
  markup`<div class="field" data-field="${name}"><label>${label}</label>${input}${help && markup`<small>${help}</small>`}<ul class="errors" data-errors="${name}"></ul></div>\n`;

/** Of a row's output, what may be sent back as it is. A file's link is not its content. */
export function storedValues({ fields }: Plan, values: Row): string {
  const files = fields.filter(({ options }) => options.type === 'file').map(({ wire }) => wire);
  return JSON.stringify(Object.fromEntries(Object.entries(values).filter(([key]) => !files.includes(key))));
}

/** Makes the controls for the input of one action. */
export class FormFields {
  constructor(
    private readonly site: Site,
    private readonly call: ActionCall,
  ) {}

  /** The controls of one object. Without `values` it is a new one. */
  async of(place: Place, values: Row | undefined): Promise<Content> {
    const { plan, back, supplied = [], fixed = [] } = place;
    const controls: Content[] = [];
    for (const field of knownFields(this.call, plan)) {
      if (!isSentByClient(field) || isSupplied(field, back, supplied)) continue;
      if (values && (field.createOnly || fixed.includes(field))) continue;
      const label = [labelOf(field), field.required && !values && markup`<abbr title="Required">*</abbr>`];
      const value = values?.[field.wire];
      const nested = takesObjects(field) ? field.nested?.() : undefined;
      controls.push(
        nested && (place.outer ?? []).filter((each) => each === nested).length < 2
          ? await this.rows(place, field, nested, label, value)
          : fieldBox(field.wire, label, await this.input(field, value), field.options.helpText),
      );
    }
    return controls;
  }

  private input(field: Field, value: unknown): Content | Promise<Content> {
    if (takesObjects(field)) return jsonInput(field.wire, value);
    return field.kind === 'relation' || field.kind === 'reference'
      ? referenceInput(this.site, field, toList(value ?? undefined))
      : valueInput(this.site, field, value);
  }

  /** A nested serializer: its stored rows, and the template of a new one. */
  private async rows(
    around: Place,
    field: Field,
    plan: Plan,
    label: Content,
    value: unknown,
  ): Promise<Content> {
    const related = field.kind === 'relation' ? field : undefined;
    const place: Place = {
      plan,
      outer: [...(around.outer ?? []), around.plan],
      back: related?.relation.back,
      supplied: related?.write === 'owned' && related.relation.side === 'reverse' ? related.relation.to : [],
      fixed: related ? childIdentity(related).fields : [],
    };
    const item = async (row?: Row): Promise<Content> =>
      markup`<div class="item"${attributes({ 'data-stored': row && storedValues(plan, row) })}><div class="fields">${await this.of(place, row)}${!row && (await this.keyOfShared(field, plan))}</div>
<button type="button" class="plain" data-removes>Remove</button><ul class="errors"></ul></div>`;
    const items: Content[] = [];
    for (const row of toList(value ?? undefined)) items.push(await item(isRecord(row) ? row : {}));
    const { helpText } = field.options;
    return markup`<fieldset data-field="${field.wire}"${attributes({ 'data-many': field.many })}><legend>${label}</legend>${items}
<button type="button" class="plain" data-adds>Add to ${labelOf(field).toLowerCase()}</button>${helpText && markup` <small>${helpText}</small>`}
<ul class="errors" data-errors="${field.wire}"></ul><template>${await item()}</template></fieldset>\n`;
  }

  /** A nested row that others share is named by its key, which has no control of its own if it is read-only. */
  private async keyOfShared(field: Field, plan: Plan): Promise<Content> {
    if (field.kind !== 'relation' || field.write !== 'shared') return undefined;
    const { columns, fields } = childIdentity(field);
    const [key, more] = fields.length
      ? fields.filter((each) => !isSentByClient(each)).map(({ wire }) => wire)
      : columns;
    if (key === undefined || more || plan.model?.key.join() !== columns.join()) return undefined;
    return fieldBox(key, 'An existing row', await referenceInput(this.site, { ...field, many: false }, []));
  }
}
