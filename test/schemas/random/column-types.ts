const SCALARS = ['String', 'Int', 'BigInt', 'Float', 'Decimal', 'Boolean', 'DateTime', 'Json', 'Bytes'];

const NATIVE = {
  sqlite: {},
  postgresql: {
    String: 'Text Char(6) VarChar(12) VarChar Uuid Inet Citext Xml Bit(4) VarBit(8)',
    Int: 'Integer SmallInt Oid',
    BigInt: 'BigInt',
    Float: 'Real DoublePrecision',
    Decimal: 'Decimal(5,2) Decimal(10,0) Decimal(20,8) Decimal Money',
    Boolean: 'Boolean',
    DateTime: 'Date Time(0) Time(6) Timetz(3) Timestamp(0) Timestamp(6) Timestamptz(3) Timestamptz(6)',
    Json: 'Json JsonB',
    Bytes: 'ByteA',
  },
  mysql: {
    String: 'Char(6) Char(36) VarChar(12) TinyText Text MediumText LongText',
    Int: 'Int UnsignedInt SmallInt UnsignedSmallInt MediumInt UnsignedMediumInt TinyInt UnsignedTinyInt Year',
    BigInt: 'BigInt UnsignedBigInt',
    Float: 'Float Double',
    Decimal: 'Decimal(5,2) Decimal(10,0) Decimal(20,8)',
    Boolean: 'TinyInt Bit(1)',
    DateTime: 'Date Time(0) Time(6) DateTime(0) DateTime(6) Timestamp(0) Timestamp(6)',
    Json: 'Json',
    Bytes: 'Binary(4) VarBinary(8) TinyBlob Blob MediumBlob LongBlob Bit(16)',
  },
};

/** Every `{ type, native }` of a provider. `native` is what follows `@db.`, and is absent for Prisma's own choice. */
export function typesOf(provider) {
  return SCALARS.flatMap((type) => [
    { type },
    ...(NATIVE[provider][type]?.split(' ') ?? []).map((native) => ({ type, native })),
  ]);
}

/** The native type without its arguments. */
export const nativeName = ({ native = '' }) => native.replace(/\(.*/, '');

export const isTime = (column) => /^Time(tz)?$/.test(nativeName(column));

/** Whether the column holds any text, and not only that of a certain form. */
export const isFreeText = (column) =>
  column.type === 'String' && !/Uuid|Inet|Xml|Bit/.test(nativeName(column));

/** Whether real schemas make keys of such a column, and the database can index it whole. */
export function canBeKey(column, provider) {
  if (column.list || column.type === 'Json' || column.type === 'Float') return false;
  // Prisma cannot follow a relation over a time of day.
  if (isTime(column)) return false;
  if (provider !== 'mysql') return !/Xml|Money|Bit/.test(nativeName(column));
  return column.type === 'Bytes' ? /Binary/.test(nativeName(column)) : !/Text|Bit/.test(nativeName(column));
}

/** Prisma's adapter cannot read a list of some types, nor tell whether one of `json` is empty. */
export const canBeList = (column) => !/^(Citext|Timetz|Json)$/.test(nativeName(column));

/** What may stand in a column's `@default(...)`. */
export function defaultsOf(column, provider) {
  const native = nativeName(column);
  if (column.list) return column.type === 'Int' ? ['[]', '[1, 2]'] : ['[]'];
  if (column.values) return column.values.map(({ name }) => name);
  if (native === 'Uuid') return ['uuid()', 'uuid(7)', 'dbgenerated("gen_random_uuid()")'];
  if (native === 'Year') return ['2001'];
  if (/Inet|Xml|Bit/.test(native) || isTime(column)) return [];
  const text = ['""', '"it\'s"', `dbgenerated("(lower('ABC'))")`];
  return {
    String: column.native ? text.slice(0, 2) : [...text, 'uuid()', 'cuid()', 'ulid()', 'nanoid()'],
    Int: ['0', '7', 'dbgenerated("(1 + 2)")'],
    BigInt: ['0', '9007199254740993'],
    Float: ['0', '1.5'],
    Decimal: ['0', '12'],
    Boolean: ['true', 'false'],
    DateTime: provider === 'mysql' && native === 'Date' ? [] : ['now()', '"2020-02-29T00:00:00Z"'],
    Json: ['"{}"', '"[]"'],
    Bytes: [],
  }[column.type];
}

/** Whether the default gives each row a value of its own. */
export const hasFreshDefault = (column) => /autoincrement|uuid|cuid|ulid|nanoid/.test(column.default ?? '');
