import { Body, Controller, Post, UnauthorizedException, UseGuards } from '@nestjs/common';
import { RawUpload, SerializerField, ValidBody } from 'nest-serializers';
import { useApp } from '../support/app.js';

export const PLATFORMS = ['express', 'fastify'];
export const JSON_TYPE = 'application/json';
export const FORM = 'application/x-www-form-urlencoded';
export const MULTIPART = 'multipart/form-data; boundary=cut';

const optional = (options) => SerializerField({ required: false, ...options });

class Line {
  @optional({ type: 'string' }) name;
  @optional({ type: 'integer' }) count;
}

class Order {
  @optional({ type: 'string', allowBlank: true }) text;
  @optional({ type: 'integer', allowNull: true }) count;
  @optional({ type: 'boolean' }) rush;
  @optional({ type: 'list' }) tags;
  @optional({ type: 'json' }) meta;
  @optional({ serializer: () => Line }) first;
  @optional({ serializer: () => Line, many: true }) lines;
}

class Attachment {
  @SerializerField({ type: 'file' }) file;
}

const signed = {
  canActivate(context) {
    const { body, rawBody } = context.switchToHttp().getRequest();
    if (body?.text === 'key' && rawBody.includes('key')) return true;
    throw new UnauthorizedException();
  },
};

@Controller()
class Echo {
  @Post('orders')
  order(@ValidBody(Order) data) {
    return data;
  }

  @Post('guarded')
  @UseGuards(signed)
  guarded(@ValidBody(Order) data) {
    return data;
  }

  @Post('raw')
  @RawUpload('file')
  raw(@ValidBody(Attachment) { file }) {
    return { text: Buffer.from(file.bytes).toString() };
  }

  @Post('plain')
  plain(@Body() body) {
    return body;
  }
}

/** An app that answers with the data that it read. `read` gives that data, or else the status and the codes. */
export function useEcho(platform, options) {
  const app = useApp({ platform, options, controllers: [Echo] });
  app.read = async (body, type, headers) => {
    const bytes = typeof body === 'string' ? Buffer.from(body) : body;
    const { status, codes } = await app.post('/orders', bytes, {
      ...(type && { 'content-type': type }),
      ...headers,
    });
    return status === 201 ? codes : [status, codes];
  };
  return app;
}

/** A multipart body of `[name, content, more headers]` parts. */
export const multipart = (...parts) =>
  Buffer.concat(
    [
      ...parts.flatMap(([name, content, headers = '']) => [
        `--cut\r\nContent-Disposition: form-data; name="${name}"\r\n${headers}\r\n`,
        content,
        '\r\n',
      ]),
      '--cut--\r\n',
    ].map((piece) => Buffer.from(piece)),
  );
