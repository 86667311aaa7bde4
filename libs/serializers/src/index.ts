export type { Decimal } from '@prisma/client/runtime/client';

export type { AuthUser, Clients, Db, HttpRequest, SerializerContext } from './common/context.js';
export { ApiError, type Errors, ValidationError } from './common/errors.js';

export type { ErrorDetail } from './common/messages.js';
export type { Class, JsonValue, Row } from './common/types.js';

export { defineModels } from './schema/define-models.js';
export type { Model } from './schema/model.js';

export type { FieldType } from './fields/field-type.js';
export type { FieldOptions, Validator } from './fields/options.js';
export { type FileStorage, Upload } from './fields/upload.js';

export {
  AfterSerialize,
  BeforeValidate,
  HyperlinkField,
  MethodField,
  OnCreate,
  OnDelete,
  OnUpdate,
  SerializerField,
  uniqueTogether,
  ValidateField,
  ValidateObject,
} from './declare/decorators.js';
export { ModelSerializer, type ModelSerializerClass } from './declare/model-serializer.js';
export type { ComputedFields } from './declare/computed.types.js';
export type { UniqueTogether } from './declare/registry.js';
export type { Input, Output, RowOf, SaveData } from './declare/data.types.js';
export type { Nested, WriteOnly } from './declare/members.types.js';

export { currentUser } from './session/context.js';

export type { Validated } from './validation/validate.js';

export type { Filter } from './query/list-query.js';
export { cursor, limitOffset, type Page, pageNumber, type Paginator } from './query/pagination.js';
export type { RowSource } from './query/row-source.js';

export type { Serializer } from './serializer/serializer.js';
export type { StandardSchema } from './serializer/standard-schema.js';

export { Accepts, RawUpload, RouteName } from './nest/route.decorators.js';
export type { Envelope } from './nest/options.js';
export {
  versionFromHeader,
  versionFromHost,
  versionFromMediaType,
  versionFromQuery,
} from './nest/routing/versioning.js';
export { Serialize, SerializerInterceptor } from './nest/serializer.interceptor.js';
export { Ctx, SerializerPipe, ValidBody, ValidQuery } from './nest/serializer.pipe.js';
export { Serializers } from './nest/serializers.service.js';
export { standardSchema } from './nest/standard-schema.js';

export { Action } from './viewsets/definition.js';
export { Permissions } from './viewsets/permissions.decorator.js';
export { AllowAny, IsAuthenticated, IsAuthenticatedOrReadOnly } from './viewsets/permissions.js';
export { and, not, or, type Permission, type PermissionOption } from './common/permission.js';
export {
  ModelViewSet,
  ReadOnlyModelViewSet,
  type ReadOnlyViewSet,
  type ViewSet,
} from './viewsets/viewset.js';

export type { SerializersOptions } from './module/options.js';
export { SerializersModule } from './module/serializers.module.js';
