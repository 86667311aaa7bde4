import {
  type DynamicModule,
  Injectable,
  Module,
  StandardSchemaValidationPipe,
  type VersioningOptions,
} from '@nestjs/common';
import { APP_GUARD, NestFactory } from '@nestjs/core';
import {
  currentUser,
  type Envelope,
  type FileStorage,
  IsAuthenticatedOrReadOnly,
  pageNumber,
  SerializersModule,
  type SerializersOptions,
  type Upload,
  versionFromHeader,
  versionFromHost,
  versionFromMediaType,
  versionFromQuery,
} from 'nest-serializers';
import { HeaderGuard } from './access.js';
import { PlainController } from './plain.js';
import { PrismaService } from './prisma.service.js';
import * as viewsets from './viewsets.js';

@Injectable()
class NamingStorage implements FileStorage {
  async save(file: Upload): Promise<string> {
    return Buffer.from(file.bytes).toString('hex');
  }

  url(key: string): string {
    return `https://files.example.com/${key}`;
  }

  async delete(): Promise<void> {}
}

const envelope: Envelope = {
  result: (data, ctx) => (ctx.version === '2' ? { ok: true, data } : data),
  error: ({ status, code, errors }, ctx) =>
    ctx.version === '2' ? { ok: false, status, code, errors } : errors,
};

const options: SerializersOptions = {
  prisma: PrismaService,
  permissions: [IsAuthenticatedOrReadOnly],
  scopes: { Note: (ctx) => ({ reader: currentUser(ctx).name }) },
  pagination: pageNumber({ size: 4 }),
  errorFormat: 'details',
  envelope,
  locale: 'en',
  messages: { de: { required: 'Pflichtfeld.' } },
  timeZone: 'Europe/Berlin',
  baseUrl: 'https://shop.example.com',
  storage: NamingStorage,
  limits: {
    bodySize: 100_000,
    fileSize: 1000,
    listItems: 8,
    nesting: 16,
    errors: 50,
    pageSize: 20,
    filterValues: 3,
    searchTerms: 2,
    termLength: 50,
    expandDepth: 2,
    cachedShapes: 10,
    transactionTime: 30_000,
    retries: 2,
  },
  browsable: true,
  apiRoot: 'index',
};

@Module({ providers: [{ provide: 'options', useValue: options }], exports: ['options'] })
class OptionsModule {}

async function start(serializers: DynamicModule, versioning: VersioningOptions): Promise<string> {
  @Module({
    imports: [serializers],
    controllers: [
      viewsets.AuthorsController,
      viewsets.BooksController,
      viewsets.ShelfController,
      viewsets.TagsController,
      viewsets.BookChaptersController,
      viewsets.ChaptersController,
      viewsets.NotesController,
      PlainController,
    ],
    providers: [PrismaService, { provide: APP_GUARD, useClass: HeaderGuard }],
  })
  class AppModule {}

  const app = await NestFactory.create(AppModule, { logger: ['error'] });
  app.setGlobalPrefix('api').enableVersioning(versioning).useGlobalPipes(new StandardSchemaValidationPipe());
  await app.listen(0, '127.0.0.1');
  return app.getUrl();
}

const versions = { default: '1', allowed: ['1', '2'] };
const later = SerializersModule.forRootAsync({
  imports: [OptionsModule],
  inject: ['options'],
  useFactory: async (given: SerializersOptions) => given,
});

// One app for each way to ask for a version. The parent process is told where they listen.
process.send?.({
  main: await start(SerializersModule.forRoot(options), versionFromQuery({ ...versions, parameter: 'v' })),
  header: await start(later, versionFromHeader({ ...versions, header: 'X-Version' })),
  mediaType: await start(SerializersModule.forRoot(options), versionFromMediaType(versions)),
  host: await start(SerializersModule.forRoot({ ...options, envelope: true }), versionFromHost(versions)),
});
