import { isUtf8 } from 'node:buffer';
import magicBytes from 'magic-bytes.js';
import { acceptsType, Upload } from './upload.js';

/** Formats of plain text have no signature. HTML is left out, since any text would pass for it. */
const isPlainText = (type: string): boolean => /^text\/(?!html)|^application\/json$/.test(type);

/** The upload with the media type that its bytes show, if that is among those accepted. */
export function withTrueType(upload: Upload, accepted: readonly string[]): Upload | undefined {
  const { name, contentType: claimed, bytes } = upload;
  // One signature may stand for several types, as ZIP's does.
  const possible = magicBytes.filetypemime(bytes).filter((type) => acceptsType(accepted, type));
  const isText =
    isPlainText(claimed) && acceptsType(accepted, claimed) && isUtf8(bytes) && !bytes.includes(0);
  if (isText || possible.includes(claimed)) return upload;
  return possible[0] === undefined ? undefined : new Upload(name, possible[0], bytes);
}
