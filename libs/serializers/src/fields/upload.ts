import type { SerializerContext } from '../common/context.js';
import type { MaybePromise } from '../common/types.js';

/** An uploaded file, which is the validated value of a `file` field. */
export class Upload {
  /** The client's name for the file, without any folders. The client chose it, so never use it as a path. */
  readonly name: string;

  constructor(
    name: string,
    /** The media type that the client claimed, in lower case and without parameters. */
    readonly contentType: string,
    /** The file's content. */
    readonly bytes: Uint8Array,
  ) {
    this.name = name
      .slice(Math.max(name.lastIndexOf('/'), name.lastIndexOf('\\')) + 1)
      .replace(/\p{Cc}/gu, '');
  }

  /** The file's length in bytes. */
  get size(): number {
    return this.bytes.byteLength;
  }
}

/**
 * Where the app keeps uploaded files. Give one to the module as `storage`. A `file` field's text column holds the
 * key.
 */
export interface FileStorage {
  /**
   * Stores the file and gives its key, which the storage chooses. It is called inside the write, once all the input
   * is valid.
   */
  save(file: Upload, ctx: SerializerContext): MaybePromise<string>;
  /** Gives the link that the field shows for a key. */
  url(key: string, ctx: SerializerContext): string;
  /**
   * Removes a file that was stored by a write which then failed. It is not called when a file is replaced or its row
   * is deleted.
   */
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
