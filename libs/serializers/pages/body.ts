import { textOf } from './dom.js';

const hasFile = (value: unknown): boolean =>
  value instanceof File ||
  (typeof value === 'object' && value !== null && Object.values(value).some(hasFile));

/** Whatever holds no file goes whole, as JSON text. A form has no null, and the server reads an empty text as that. */
function addParts(data: FormData, name: string, value: unknown): void {
  if (value instanceof File) data.append(name, value);
  else if (!hasFile(value)) data.append(name, value === null ? '' : textOf(value));
  else
    for (const [key, inner] of Object.entries(value as object))
      addParts(data, name ? `${name}[${key}]` : key, inner);
}

/** A value as the body of a request: JSON, or multipart where it holds a file. */
export function bodyOf(value: unknown): Blob | FormData {
  if (!hasFile(value)) return new Blob([JSON.stringify(value)], { type: 'application/json' });
  const data = new FormData();
  addParts(data, '', value);
  return data;
}
