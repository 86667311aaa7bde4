import { ACCEPTS, RAW_UPLOAD, ROUTE_NAME } from './metadata-keys.js';

/**
 * Names a handler's route, so that link fields and `ctx.reverse` can point at it.
 *
 * @example
 * @Get(':id/report')
 * @RouteName('post-report')
 * report() {}
 */
export function RouteName(name: string): MethodDecorator {
  return ROUTE_NAME.decorator(name);
}

/**
 * Limits the media types that a route takes, such as `application/json` or `image/*`. Any other gets 415.
 *
 * @example
 * @Post()
 * @Accepts('application/json')
 * create(@ValidBody(PostDto) data: Input<typeof PostDto>) {}
 */
export function Accepts(...types: string[]): ClassDecorator & MethodDecorator {
  return ACCEPTS.decorator(types);
}

/**
 * Takes the whole body, unless it is multipart, as the file for this field of the DTO.
 *
 * @example
 * @Put('avatar')
 * @RawUpload('image')
 * upload(@ValidBody(PostDto) data: Input<typeof PostDto>) {}
 */
export function RawUpload(field: string): MethodDecorator {
  return RAW_UPLOAD.decorator(field);
}
