import { beforeEach, describe, expect, test } from 'vitest';
import { Controller, Post } from '@nestjs/common';
import {
  Accepts,
  Action,
  ModelSerializer,
  ModelViewSet,
  RawUpload,
  SerializerField,
  ValidationError,
  ValidBody,
} from 'nest-serializers';
import { startupError, useApp } from '../support/app.js';
import { models, useDatabase } from '../support/database.js';
import { controller, outcome } from './library.js';

const files = new Map();
let serial = 0;

class MemoryStorage {
  async save({ bytes }) {
    files.set(`k${++serial}`, Buffer.from(bytes).toString());
    return `k${serial}`;
  }

  url(key) {
    return `/files/${key}`;
  }

  async delete(key) {
    files.delete(key);
  }
}

class CoverDto extends ModelSerializer(models.Awkward, { fields: ['id', 'data'] }) {
  @SerializerField({ source: 'internal', type: 'file', maxSize: 8, contentTypes: ['image/*'] }) cover;
}

class AttachmentDto {
  @SerializerField({ type: 'file' }) file;
  @SerializerField({ type: 'list', child: { type: 'file', maxSize: 8 }, required: false }) more;
}

@Controller('covers')
class CoversController extends ModelViewSet(CoverDto, { bulk: true }) {
  async performCreate(data, ctx) {
    const row = await super.performCreate(data, ctx);
    if (data.data === 'fail') throw new ValidationError('Not after all.', 'late');
    return row;
  }

  @Accepts('application/json')
  update(ctx) {
    return super.update(ctx);
  }

  @Action({ detail: true, method: 'put' })
  @Accepts('image/*')
  @RawUpload('cover')
  async picture(ctx) {
    const instance = await this.getObject(ctx);
    return this.getSerializer(ctx).save(await this.getData(ctx, { instance }), { instance, context: ctx });
  }
}

const about = ({ name, contentType, size }) => [name, contentType, size];

@Controller('attachments')
class AttachmentsController {
  @Post()
  @RawUpload('file')
  receive(@ValidBody(AttachmentDto) { file, more = [] }) {
    return [file, ...more].map(about);
  }
}

const db = useDatabase();
const app = useApp(() => ({
  db,
  controllers: [CoversController, AttachmentsController],
  options: { storage: MemoryStorage },
}));

const file = (content, type = 'image/png', name = 'a.png') => new File([content], name, { type });
function form(...entries) {
  const data = new FormData();
  for (const [name, value] of entries) data.append(name, value);
  return data;
}

beforeEach(async () => {
  await db.clear();
  await db.prisma.awkward.create({ data: { internal: 'old' } });
  files.clear();
  serial = 0;
});

describe('a file in a multipart form', () => {
  test('goes to the storage, whose key is stored and whose link is shown', async () => {
    const { body } = await app.post('/covers', form(['data', 'Front'], ['cover', file('12345678')]));
    expect([body, [...files]]).toEqual([{ id: 2, data: 'Front', cover: '/files/k1' }, [['k1', '12345678']]]);
    expect((await db.prisma.awkward.findUnique({ where: { id: 2 } })).internal).toBe('k1');
  });

  test.each([
    ['too large', file('123456789'), 'max_size'],
    ['of another type', file('1', 'text/html'), 'invalid_content_type'],
    ['empty', file(''), 'empty'],
    ["another row's key", 'old', 'invalid'],
  ])('that is %s is refused', async (_, value, code) => {
    expect(outcome(await app.post('/covers', form(['cover', value])))).toEqual([400, { cover: [code] }]);
    expect(files.size).toBe(0);
  });

  test('is not stored where another field is refused', async () => {
    const { codes } = await app.post('/covers', form(['cover', file('1')], ['data', 'a\0']));
    expect([codes, serial]).toEqual([{ data: ['null_characters_not_allowed'] }, 0]);
  });

  test('is deleted again where the write fails', async () => {
    const { codes } = await app.post('/covers', form(['cover', file('1')], ['data', 'fail']));
    expect([codes, serial, files.size]).toEqual([{ non_field_errors: ['late'] }, 1, 0]);
  });

  test('stays where it is left out, and goes where it is null', async () => {
    expect((await app.patch('/covers/1', form(['data', 'Back']))).body.cover).toBe('/files/old');
    expect((await app.patch('/covers/1', { cover: null })).body.cover).toBeNull();
  });

  test('stays where its own link is put back', async () => {
    const { body } = await app.get('/covers/1');
    expect(outcome(await app.put('/covers/1', body))).toEqual([200, body]);
  });

  test('reaches a handler with a name that has no folders, in a list too', async () => {
    const sent = form(
      ['file', file('1', 'text/plain', '../../照片.txt')],
      ['more', file('12')],
      ['more', file('123')],
    );
    expect((await app.post('/attachments', sent)).body).toEqual([
      ['照片.txt', 'text/plain', 1],
      ['a.png', 'image/png', 2],
      ['a.png', 'image/png', 3],
    ]);
  });

  test('may have 10 MiB by default', async () => {
    const send = (size) => app.post('/attachments', form(['file', file(new Uint8Array(size))]));
    expect((await send(10 * 2 ** 20)).status).toBe(201);
    expect((await send(10 * 2 ** 20 + 1)).codes).toEqual({ file: ['max_size'] });
  });
});

describe('a raw body', () => {
  const PNG = { 'content-type': 'image/png' };

  test('is the file of the field that @RawUpload names', async () => {
    expect((await app.put('/covers/1/picture', 'raw', PNG)).body.cover).toBe('/files/k1');
    expect([...files]).toEqual([['k1', 'raw']]);
  });

  test.each(['text/csv', 'application/json', 'application/x-www-form-urlencoded'])(
    'of type %s is a file too, named by Content-Disposition',
    async (type) => {
      const headers = {
        'content-type': type,
        'content-disposition': "attachment; filename*=UTF-8''%C3%A9.txt",
      };
      expect((await app.post('/attachments', '{"a"', headers)).body).toEqual([['é.txt', type, 4]]);
    },
  );

  test('over the limit is a 413', async () => {
    const answer = await app.put('/covers/1/picture', '123456789', PNG);
    expect(outcome(answer)).toEqual([413, { detail: 'payload_too_large' }]);
  });
});

test.each([
  ['PUT', '/covers/1/picture', 'text/plain'],
  ['PUT', '/covers/1/picture', 'application/json'],
  ['PUT', '/covers/1', 'application/x-www-form-urlencoded'],
  ['POST', '/covers', 'image/png'],
])('%s %s refuses %s with 415', async (method, path, type) => {
  const answer = await app.send(method, path, '{}', { 'content-type': type });
  expect(outcome(answer)).toEqual([415, { detail: 'unsupported_media_type' }]);
});

test('the app does not start with a file column and no storage', async () => {
  const controllers = [controller('covers', ModelViewSet(CoverDto))];
  expect(await startupError({ db, controllers })).toContain("Give SerializersModule a 'storage'");
});

test('the app does not start with a raw upload for no field', async () => {
  @Controller('covers')
  class WrongController extends ModelViewSet(CoverDto) {
    @Action({ detail: true, method: 'put' })
    @RawUpload('covr')
    picture() {}
  }
  const parts = { db, controllers: [WrongController], options: { storage: MemoryStorage } };
  expect(await startupError(parts)).toContain("Did you mean 'cover'?");
});
