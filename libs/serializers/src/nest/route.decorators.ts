import { ACCEPTS, RAW_UPLOAD, ROUTE_NAME } from './marks.js';

/** Names a handler's route, for links and `ctx.reverse`. */
export function RouteName(name: string): MethodDecorator {
  return ROUTE_NAME.decorator(name);
}

/** The media types that a route takes, such as `application/json` or `image/*`. Any other gets 415. */
export function Accepts(...types: string[]): ClassDecorator & MethodDecorator {
  return ACCEPTS.decorator(types);
}

/** Takes the whole body, unless it is multipart, as the file for this field of the DTO. */
export function RawUpload(field: string): MethodDecorator {
  return RAW_UPLOAD.decorator(field);
}
