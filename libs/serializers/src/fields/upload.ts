import type { SerializerContext } from '../common/context.js';
import type { MaybePromise } from '../common/types.js';

/** The validated value of a `file` field. */
export class Upload {
  /** The client's name for the file, less any folders. It is the client's text: never use it as a path. */
  readonly name: string;

  constructor(
    name: string,
    /** As the client declared it, in lower case and without parameters. */
    readonly contentType: string,
    readonly bytes: Uint8Array,
  ) {
    this.name = name
      .slice(Math.max(name.lastIndexOf('/'), name.lastIndexOf('\\')) + 1)
      .replace(/\p{Cc}/gu, '');
  }

  get size(): number {
    return this.bytes.byteLength;
  }
}

/** Where the app keeps uploaded files. The column holds the key. */
export interface FileStorage {
  /** Stores the file under a new key of the storage's own choosing. */
  save(file: Upload, ctx: SerializerContext): MaybePromise<string>;
  /** What the field shows for a key. */
  url(key: string, ctx: SerializerContext): string;
  /** Called for a file that was stored by a write which then failed. */
  delete(key: string): MaybePromise<void>;
}

/** Whether a media type is one of those accepted, each of which may be a pattern such as `image/*`. */
export function acceptsType(accepted: readonly string[], type: string): boolean {
  return accepted.some((pattern) => {
    const wanted = pattern.toLowerCase();
    return (
      wanted === type || wanted === '*/*' || (wanted.endsWith('/*') && type.startsWith(wanted.slice(0, -1)))
    );
  });
}
