import { randomUUID } from 'node:crypto';
import { mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { Inject, Injectable } from '@nestjs/common';
import type { FileStorage, SerializerContext, Upload } from 'nest-serializers';
import { CONFIG, type Config } from '../config.js';

const KEY = /^[\da-f-]{36}\.(?:png|jpeg|gif|webp)$/;

/** Keeps avatars on disk, under names of its own making. */
@Injectable()
export class AvatarStorage implements FileStorage {
  constructor(@Inject(CONFIG) private readonly config: Config) {}

  async save({ contentType, bytes }: Upload): Promise<string> {
    // The field has let only four types through.
    const key = `${randomUUID()}.${contentType.slice('image/'.length)}`;
    await mkdir(this.config.avatarFolder, { recursive: true });
    await writeFile(this.pathOf(key), bytes);
    return key;
  }

  url(key: string, ctx: SerializerContext): string {
    return ctx.reverse('avatar', { key });
  }

  delete(key: string): Promise<void> {
    return rm(this.pathOf(key), { force: true });
  }

  async read(key: string): Promise<Buffer | undefined> {
    return KEY.test(key) ? readFile(this.pathOf(key)).catch(() => undefined) : undefined;
  }

  private pathOf(key: string): string {
    return path.join(this.config.avatarFolder, key);
  }
}
