import { DeclarationError, mapAll, suggest } from '../common/declaration-error.js';
import { toList } from '../common/lists.js';
import type { ModelDescription } from '../schema/description.js';

const PLACE = 'The nest-serializers generator';
const OPTIONS = ['readOnly', 'writeOnly'] as const;

type Config = Readonly<Partial<Record<string, string | readonly string[]>>>;
type Warn = (message: string) => void;

/** `createdAt` names a column of any model, and `User.createdAt` that of one. `*` stands for any characters. */
function compile(pattern: string): RegExp {
  const qualified = pattern.includes('.') ? pattern : `*.${pattern}`;
  const literals = qualified.split('*').map((text) => text.replace(/[\\^$.+?()[\]{}|]/g, '\\$&'));
  return new RegExp(`^${literals.join('[^.]*')}$`);
}

/** The columns, each as `Model.column`, that the patterns of one option name. */
function matching(option: string, config: Config, columns: readonly string[], warn: Warn): Set<string> {
  const matches = mapAll(toList(config[option]), (pattern) => {
    const expression = compile(pattern);
    const found = columns.filter((column) => expression.test(column));
    if (found.length) return found;
    const problem = `'${pattern}' in ${option} matches no column.`;
    // A wildcard may be there for columns that are yet to come. A whole name can only be a mistake.
    if (!pattern.includes('*')) {
      const names = columns.map((column) => (pattern.includes('.') ? column : column.replace(/.*\./, '')));
      throw new DeclarationError(PLACE, `${problem} ${suggest(pattern, new Set(names))}`);
    }
    warn(`${PLACE}: ${problem}`);
    return [];
  });
  return new Set(matches.flat());
}

/** Marks the columns that the generator's options `readOnly` and `writeOnly` name. An annotation wins over them. */
export function applyPatterns(
  models: readonly ModelDescription[],
  config: Config,
  warn: Warn,
): ModelDescription[] {
  for (const name of Object.keys(config)) {
    if (!OPTIONS.some((option) => option === name))
      warn(`${PLACE}: unknown option '${name}'. ${suggest(name, OPTIONS)}`);
  }
  const columns = models.flatMap(({ name, fields }) =>
    fields.flatMap((field) => ('target' in field ? [] : [`${name}.${field.name}`])),
  );
  const [readOnly, writeOnly] = mapAll(OPTIONS, (option) => matching(option, config, columns, warn));
  return models.map((model) => ({
    ...model,
    fields: model.fields.map((field) => {
      const name = `${model.name}.${field.name}`;
      return {
        ...field,
        ...(readOnly?.has(name) && field.options?.readOnly === undefined && { readOnly: true }),
        ...(writeOnly?.has(name) && { options: { writeOnly: true, ...field.options } }),
      };
    }),
  }));
}
