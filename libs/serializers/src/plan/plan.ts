import type { SerializerContext } from '../common/context.js';
import { DeclarationError } from '../common/declaration-error.js';
import { isThenable } from '../common/type-checks.js';
import type { Class, Row } from '../common/types.js';
import type { Codec } from '../fields/codec.js';
import type { Aggregate, FieldOptions } from '../fields/options.js';
import type { Rule } from '../runtime/judge.js';
import type { UniqueKey } from '../schema/description.js';
import type { Column, Model, Relation } from '../schema/model.js';
import type { Load } from './load.js';
import type { Source } from './source.js';

/** A function of the app's. It may be async, and returning nothing keeps the value. */
export type Callback = (value: unknown, ctx: SerializerContext) => unknown;
/** An `@AfterSerialize` method. */
export type AfterHook = (output: unknown, row: unknown, ctx: SerializerContext) => unknown;
type SaveHook = (data: Row, ctx: SerializerContext, save: (data?: Row) => Promise<Row>) => unknown;
type DeleteHook = (row: Row, ctx: SerializerContext, remove: () => Promise<void>) => unknown;

/** One value in a reference: a column of a key, a slug, or a parameter of a link. */
export interface ReferencePart extends Source {
  /** The column, or the route parameter that the value fills. */
  readonly name: string;
  readonly codec: Codec;
}

/** How a row is named on the wire. */
export type Reference =
  | { readonly kind: 'key' | 'slug'; readonly parts: readonly ReferencePart[] }
  | { readonly kind: 'link'; readonly parts: readonly ReferencePart[]; readonly route: string };

/** What every kind of field has. */
export interface FieldBase {
  /** The key in validated data. */
  readonly name: string;
  /** The key in input, output and errors. */
  readonly wire: string;
  /** `UserDto.name`, for messages to the app's author. */
  readonly place: string;
  /** The declared options, over those that the column implies. */
  readonly options: FieldOptions;
  /** Only the options that the DTO or the schema's annotation wrote. */
  readonly declared: FieldOptions;
  /** Whether `'all'`, `exclude` or `depth` brought it in, so that nobody wrote its name down. */
  readonly implicit: boolean;
  readonly readable: boolean;
  readonly writable: boolean;
  /** Whether the server fills it from `default`, so that input for it is never read. Under `setOnCreate` it is still shown. */
  readonly hidden: boolean;
  /** Whether it gets its value only when its row is created, as under `createOnly` and `setOnCreate`. */
  readonly createOnly: boolean;
  readonly required: boolean;
  /** Whether OpenAPI asks for a field that is not `required`, since only optional fields can stand in for it. */
  readonly asked?: boolean;
  readonly allowNull: boolean;
  readonly default: ((ctx: SerializerContext) => unknown) | undefined;
  readonly validators: readonly Callback[];
  readonly hooks: readonly Callback[];
  readonly transform: Transform | undefined;
  /** The DTO whose objects it shows, if any. */
  readonly nested: (() => Plan) | undefined;
  /** Whether it holds a list of rows or objects. */
  readonly many: boolean;
}

/** class-transformer's `@Transform` and `@Type`, in each direction. */
export interface Transform {
  readonly input?: ((value: unknown, whole: Row, ctx: SerializerContext) => unknown) | undefined;
  readonly output?: ((value: unknown, row: Row, ctx: SerializerContext) => unknown) | undefined;
}

/** A field whose value a codec parses and formats. */
export interface ValueField extends FieldBase, Source {
  readonly kind: 'value';
  readonly codec: Codec;
  /** The validators of a list's or dict's items, by level. */
  readonly itemValidators: readonly (readonly Callback[])[];
}

interface Referring {
  readonly target: Model;
  readonly reference: Reference;
}

/** A field that stands for a relation, as references or as nested objects. */
export interface RelationField extends FieldBase, Referring {
  readonly kind: 'relation';
  /** The relations before the last one in a dotted source. */
  readonly via: readonly Relation[];
  readonly relation: Relation;
  /**
   * The property of a row that holds the loaded rows. A field with its own `where` or order gets a symbol, so as not
   * to share them.
   */
  readonly slot: string | symbol;
  readonly orderBy: readonly Row[] | undefined;
  readonly expand: (() => Plan) | undefined;
  /** How input treats the related rows: it names them, it owns them, or it nests rows that others share. */
  readonly write: 'reference' | 'owned' | 'shared';
  /** What becomes of the rows that a write leaves out. `refuse` makes that a 400. */
  readonly onOmit: 'delete' | 'detach' | 'keep' | 'refuse';
  /** Under `slug` with `allowCreate`: parses a slug that names no row yet, by the rules of its column. */
  readonly newSlug?: Codec | undefined;
  /** Who may change its rows, from the option `permissions`. */
  readonly rule: Rule | undefined;
}

/** A field that stands for rows of a model to which it has no relation, as a plain DTO's `userId` might. */
export interface ReferenceField extends FieldBase, Source, Referring {
  readonly kind: 'reference';
}

/** A nested serializer with no relation behind it. */
export interface ObjectField extends FieldBase, Source {
  readonly kind: 'object';
  readonly nested: () => Plan;
}

/** A read-only field whose value a function gives: a method of the DTO, or ours for an aggregate or a relation as text. */
export interface MethodField extends FieldBase {
  readonly kind: 'method';
  readonly call: Callback;
  readonly batch: boolean;
  /** Whether `call` is ours, and takes the loaded row as it is. */
  readonly readsSlots?: boolean;
  /** What the field works out, over the rows of `relation` at the end of `via`. */
  readonly aggregate?: {
    readonly name: Aggregate;
    readonly via: readonly Relation[];
    readonly relation: Relation;
  };
  /** Where `select` is a function: the field as it is for one request, with the load for what that selects. */
  readonly forRequest?: ((ctx: SerializerContext) => Promise<MethodField>) | undefined;
  readonly load: Load | undefined;
  readonly codec: Codec;
  /** The formats of the columns that it loads, where they say more than the value does. */
  readonly formats: ReadonlyMap<Column, Codec>;
}

/** A read-only link to a named route. */
export interface LinkField extends FieldBase {
  readonly kind: 'link';
  readonly reference: Extract<Reference, { kind: 'link' }>;
}

/** One field of a DTO. */
export type Field = ValueField | RelationField | ReferenceField | ObjectField | MethodField | LinkField;

/** Columns in which no two rows may all agree. */
export interface UniqueRule {
  readonly columns: readonly string[];
  /** Whether only a partial index asks for it. Only the database can check that, so the rule just places its refusal. */
  readonly partial: boolean;
  /** The database's own constraint. A `uniqueTogether` may have none. */
  readonly key: UniqueKey | undefined;
  /** The field that takes the error, where the rule concerns that field alone. */
  readonly field: Field | undefined;
  /** The names by which a client knows the columns, for the message. */
  readonly names: readonly string[];
  readonly message: string | undefined;
}

/** Gives the messages of class-validator's constraints, by field name. */
export type Constraints = (
  data: Row,
  partial: boolean,
  ctx: SerializerContext,
) => Promise<readonly { readonly name: string; readonly message: string; readonly code: string }[]>;

/** All that is known of one DTO in one app. */
export interface Plan {
  readonly name: string;
  /** Absent for the objects that `depth` nests. */
  readonly dto: Class | undefined;
  readonly model: Model | undefined;
  readonly fields: readonly Field[];
  readonly byName: ReadonlyMap<string, Field>;
  readonly uniques: readonly UniqueRule[];
  readonly validators: readonly Callback[];
  readonly constraints: Constraints | undefined;
  readonly hooks: {
    readonly before: readonly Callback[];
    readonly object: readonly Callback[];
    readonly list: readonly Callback[];
    readonly after: readonly AfterHook[];
    readonly afterList: readonly AfterHook[];
    readonly create: readonly SaveHook[];
    readonly update: readonly SaveHook[];
    readonly delete: readonly DeleteHook[];
  };
  /** What the `@AfterSerialize` hooks read. */
  readonly afterLoad: Load | undefined;
}

/** The functions that give the plans which a field nests, always or on request. */
export function nestedThunks(field: Field): (() => Plan)[] {
  const thunks = field.nested ? [field.nested] : [];
  if (field.kind === 'relation' && field.expand) thunks.push(field.expand);
  return thunks;
}

/** The plans that a field nests, always or on request. */
export function plansWithin(field: Field): Plan[] {
  return nestedThunks(field).map((thunk) => thunk());
}

/** A plan and every plan that it can nest. */
export function reachablePlans(root: Plan): Set<Plan> {
  const plans = new Set([root]);
  for (const plan of plans) {
    for (const inner of plan.fields.flatMap(plansWithin)) plans.add(inner);
  }
  return plans;
}

/** The column or relation of the plan's own model that a field stands for, whole. */
export function storedIn(field: Field): Column | Relation | undefined {
  if (field.kind === 'method' || field.kind === 'link' || field.via.length) return undefined;
  if (field.kind === 'relation') return field.relation;
  return field.keys.length || field.options.display ? undefined : field.column;
}

/** The columns of the plan's own model that a field sets. */
export function columnsOf(field: Field): readonly string[] {
  const stored = storedIn(field);
  return stored?.kind === 'column' ? [stored.name] : (stored?.fields ?? []);
}

/** Whether something other than the input sets a field: the link `back` to its parent, or all of its columns. */
export function isSupplied(field: Field, back: Relation | undefined, columns: readonly string[]): boolean {
  if (back && storedIn(field) === back) return true;
  const own = columns.length ? columnsOf(field) : [];
  return own.length > 0 && own.every((name) => columns.includes(name));
}

/** Whether a field exists for this request. */
export function isVisible(field: Field, ctx: SerializerContext): boolean {
  if (!field.options.visible) return true;
  const answer = field.options.visible(ctx);
  // A promise is truthy, and would show the field to everyone.
  if (isThenable(answer))
    throw new DeclarationError(field.place, 'visible(ctx) cannot be async. Load what it needs in a guard.');
  return !!answer;
}

/** Whether a client's input for the field is read. */
export const isSentByClient = ({ writable, hidden }: Field): boolean => writable && !hidden;
