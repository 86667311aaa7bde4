import { expect, test } from 'vitest';
import { Controller, Post, UseInterceptors } from '@nestjs/common';
import { AnyFilesInterceptor, FileFieldsInterceptor, FileInterceptor } from '@nestjs/platform-express';
import { SerializerField, ValidBody } from 'nest-serializers';
import { useApp } from '../support/app.js';

class ScanDto {
  @SerializerField({ type: 'integer' }) pages;
  @SerializerField({ type: 'file', contentTypes: ['text/*'] }) scan;
}

const summary = ({ pages, scan }) => [pages, scan.name, Buffer.from(scan.bytes).toString()];

@Controller()
class ScansController {
  @Post('one') @UseInterceptors(FileInterceptor('scan')) one(@ValidBody(ScanDto) data) {
    return summary(data);
  }
  @Post('any') @UseInterceptors(AnyFilesInterceptor()) any(@ValidBody(ScanDto) data) {
    return summary(data);
  }
  @Post('named') @UseInterceptors(FileFieldsInterceptor([{ name: 'scan' }])) named(@ValidBody(ScanDto) data) {
    return summary(data);
  }
}

const app = useApp({ controllers: [ScansController], platform: 'express' });

function form(pages, type) {
  const data = new FormData();
  data.append('pages', pages);
  data.append('scan', new Blob(['Hello'], { type }), 'a.txt');
  return data;
}

test.each(['/one', '/any', '/named'])(
  "a form that Nest's file interceptor has read is validated: %s",
  async (path) => {
    expect((await app.post(path, form('3', 'text/plain'))).body).toEqual([3, 'a.txt', 'Hello']);
    expect((await app.post(path, form('', 'image/png'))).codes).toEqual({
      pages: ['invalid'],
      scan: ['invalid_content_type'],
    });
  },
);
