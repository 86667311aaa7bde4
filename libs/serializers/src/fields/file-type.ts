import { isUtf8 } from 'node:buffer';
import { must } from '../common/type-checks.js';
import type { FieldOptions } from './options.js';
import { acceptsType, Upload } from './upload.js';

/** Loading the signatures would add to the start-up of every app, and few check a file's bytes. */
let typesOf: ((bytes: Uint8Array) => string[]) | undefined;

/** Whether `loadSignatures` has yet to be called before a field with these options can parse. */
export const needsSignatures = ({ checkBytes, child }: FieldOptions): boolean =>
  !typesOf && (!!checkBytes || (!!child && needsSignatures(child)));

/** Loads what tells a file's type from its bytes. */
export async function loadSignatures(): Promise<void> {
  typesOf = (await import('magic-bytes.js')).filetypemime;
}

/** Formats of plain text have no signature. HTML is left out, since any text would pass for it. */
const isPlainText = (type: string): boolean => /^text\/(?!html)|^application\/json$/.test(type);

/** The upload with the media type that its bytes show, if that is among those accepted. */
export function withTrueType(upload: Upload, accepted: readonly string[]): Upload | undefined {
  const { name, contentType: claimed, bytes } = upload;
  // One signature may stand for several types, as ZIP's does.
  const possible = must(typesOf)(bytes).filter((type) => acceptsType(accepted, type));
  const isText =
    isPlainText(claimed) && acceptsType(accepted, claimed) && isUtf8(bytes) && !bytes.includes(0);
  if (isText || possible.includes(claimed)) return upload;
  return possible[0] === undefined ? undefined : new Upload(name, possible[0], bytes);
}
