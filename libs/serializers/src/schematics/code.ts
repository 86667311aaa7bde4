// Generated code is laid out as Prettier would with the settings of a new Nest app.

const WIDTH = 80;

/** A string literal. Everything from a schema or a path reaches the code through this, or is an identifier. */
export const literal = (text: string): string =>
  `'${JSON.stringify(text).slice(1, -1).replaceAll("'", "\\'")}'`;

/** `lead` and an array, on one line if that fits behind `indent` and before a comma. */
export function listText(lead: string, items: readonly string[], indent: string): string {
  const line = `${lead}[${items.join(', ')}]`;
  if (indent.length + line.length < WIDTH && !line.includes('\n')) return line;
  const lines = items.map((item) => `${indent}  ${item.replaceAll('\n', `\n${indent}  `)},\n`);
  return `${lead}[\n${lines.join('')}${indent}]`;
}

/** An import of some names. */
export function importLine(names: readonly string[], specifier: string): string {
  const line = `import { ${names.join(', ')} } from ${literal(specifier)};`;
  if (line.length <= WIDTH || names.length === 1) return line;
  return `import {\n${names.map((name) => `  ${name},\n`).join('')}} from ${literal(specifier)};`;
}
