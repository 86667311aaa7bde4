import { BuiltInError } from '../../common/errors.js';
import type { Limits } from '../../common/limits.js';
import { toList } from '../../common/lists.js';
import { quote } from '../../common/messages.js';
import { isRecord } from '../../common/type-checks.js';
import { acceptsType, Upload } from '../../fields/upload.js';
import { type Plan, reachablePlans } from '../../plan/plan.js';
import { markAsForm } from '../../validation/form-input.js';
import {
  BODY_TYPES,
  FORM,
  headerOf,
  isJson,
  mediaTypeOf,
  MULTIPART,
  type PlatformRequest,
  rawRequest,
} from '../http.js';
import { hasBody, readBytes, within } from './bytes.js';
import { nestBody, nestPairs, type Pair, parseUrlEncoded } from './form.js';
import { parseJson } from './json.js';
import { fileNameOf, parseMultipart } from './multipart.js';

/** What a route says of its body, through `@Accepts` and `@RawUpload`. */
export interface BodyRules {
  readonly accepts?: readonly string[] | undefined;
  readonly rawField?: string | undefined;
}

interface MulterFile {
  readonly fieldname: string;
  readonly originalname: string;
  readonly mimetype: string;
  readonly buffer?: Buffer;
}

/** The most bytes that a DTO's file fields take between them. */
export function uploadAllowance(plan: Plan, limits: Limits): number {
  const files = [...reachablePlans(plan)].flatMap(({ fields }) =>
    fields
      .filter(({ writable }) => writable)
      .flatMap(({ options }) => [options, options.child].filter((each) => each?.type === 'file')),
  );
  return files.reduce((sum, options) => sum + (options?.maxSize ?? limits.fileSize), 0);
}

/** What another parser, such as Nest's `FileInterceptor`, made of a body before we came to it. */
function parsedElsewhere(
  request: PlatformRequest & { file?: MulterFile; files?: object },
  type: string,
  nesting: number,
): unknown {
  const { body = {}, file, files = {} } = request;
  if (!isRecord(body) || isJson(type)) return body;
  const uploads = [...toList(file), ...(Object.values(files).flat() as MulterFile[])].flatMap(
    ({ fieldname, originalname, mimetype, buffer }): Pair[] =>
      buffer ? [[fieldname, new Upload(originalname, mimetype, buffer)]] : [],
  );
  return markAsForm({ ...body, ...nestPairs(uploads, nesting) });
}

function rawUpload(request: PlatformRequest, field: string, bytes: Buffer): object {
  const name = fileNameOf(headerOf(request, 'content-disposition') ?? '') ?? '';
  const { type } = mediaTypeOf(headerOf(request, 'content-type'));
  return { [field]: new Upload(name, type || 'application/octet-stream', bytes) };
}

/** Reads each request's body once. An error in it is kept until the route asks, so that guards answer first. */
export class Bodies {
  private readonly bodies = new WeakMap<object, Promise<unknown>>();

  constructor(private readonly limits: Limits) {}

  /** Reads JSON or a form before Nest's own parsers can, and puts it on `request.body` for guards to see. */
  readEarly(request: PlatformRequest): Promise<unknown> | undefined {
    const { type } = mediaTypeOf(headerOf(request, 'content-type'));
    if (!isJson(type) && type !== FORM) return undefined;
    const body = this.parse(request, 0, undefined);
    this.bodies.set(rawRequest(request), body);
    return body;
  }

  /** Throws if the body could not be read or has a type that the route refuses. It does not read the body itself. */
  async check(request: PlatformRequest, { accepts, rawField }: BodyRules): Promise<void> {
    const raw = rawRequest(request);
    const early = this.bodies.get(raw);
    if (early && !raw.readableEnded) await early;
    if (accepts && hasBody(raw)) {
      const { type } = mediaTypeOf(headerOf(request, 'content-type'));
      if (!acceptsType(accepts, type))
        throw new BuiltInError(415, 'unsupported_media_type', {
          type: quote(type),
          accepted: accepts.join(', '),
        });
    }
    // A raw upload is whatever was sent, even under the label of something that it is not.
    if (rawField === undefined || !request.rawBody) await early;
  }

  /** The body for a DTO. Multipart and raw uploads are read only now, when the DTO's limits on files are known. */
  async read(request: PlatformRequest, plan: Plan, rules: BodyRules): Promise<unknown> {
    await this.check(request, rules);
    const raw = rawRequest(request);
    if (rules.rawField !== undefined && request.rawBody)
      return rawUpload(request, rules.rawField, request.rawBody);
    // A guard or an interceptor may have replaced what was read early.
    if (this.bodies.get(raw)) return request.body;
    const body = this.parse(request, uploadAllowance(plan, this.limits), rules.rawField);
    this.bodies.set(raw, body);
    return body;
  }

  private async parse(
    request: PlatformRequest,
    uploads: number,
    rawField: string | undefined,
  ): Promise<unknown> {
    return (request.body = await this.valueOf(request, uploads, rawField));
  }

  private async valueOf(
    request: PlatformRequest,
    uploads: number,
    rawField: string | undefined,
  ): Promise<unknown> {
    const { bodySize, nesting } = this.limits;
    const raw = rawRequest(request);
    const header = headerOf(request, 'content-type') ?? '';
    const { type, charset } = mediaTypeOf(header);
    if (!hasBody(raw)) return request.body ?? {};
    // A host such as a serverless platform, or Express's `raw` parser, has read the bytes and left them as the body.
    const held = raw.readableEnded && Buffer.isBuffer(request.body) ? request.body : undefined;
    if (raw.readableEnded && !held) return parsedElsewhere(request, type, nesting);
    const read = async (max: number): Promise<Buffer> =>
      held ? within(held, max) : await readBytes(raw, max);
    if (type === MULTIPART)
      return nestBody(await parseMultipart(await read(bodySize + uploads), header, bodySize), this.limits);
    if (rawField !== undefined) return rawUpload(request, rawField, await read(uploads));
    if (!isJson(type) && type !== FORM) {
      // A chunked request may turn out to have no body at all.
      if (!type && !(await read(bodySize)).length) return {};
      throw new BuiltInError(415, 'unsupported_media_type', {
        type: quote(type),
        accepted: BODY_TYPES.join(', '),
      });
    }
    const bytes = (request.rawBody = await read(bodySize));
    return isJson(type)
      ? parseJson(bytes, charset, nesting)
      : nestBody(parseUrlEncoded(bytes, charset), this.limits);
  }
}
