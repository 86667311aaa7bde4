import path from 'node:path';
import { Controller, Get, Header, NotFoundException, Param, StreamableFile } from '@nestjs/common';
import { RouteName } from 'nest-serializers';
import { AvatarStorage } from './avatar.storage.js';

@Controller('avatars')
export class AvatarsController {
  constructor(private readonly storage: AvatarStorage) {}

  @Get(':key')
  @RouteName('avatar')
  @Header('X-Content-Type-Options', 'nosniff')
  async read(@Param('key') key: string): Promise<StreamableFile> {
    const bytes = await this.storage.read(key);
    if (!bytes) throw new NotFoundException();
    return new StreamableFile(bytes, { type: `image/${path.extname(key).slice(1)}` });
  }
}
