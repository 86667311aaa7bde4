// The controller of the peers that only read, and that do so without Prisma.
import {
  Controller,
  Get,
  Module,
  NotFoundException,
  Param,
  ParseIntPipe,
  Query,
  Req,
  type Type,
} from '@nestjs/common';
import type { Request } from 'express';
import { pageOf } from './shared.js';

export interface TrackReader {
  page(take: number): Promise<{ count: number; results: object[] }>;
  one(id: number): Promise<object | undefined>;
}

export function readingModule(reader: TrackReader): Type {
  @Controller('tracks')
  class TracksController {
    @Get()
    async list(@Query('page_size', ParseIntPipe) take: number, @Req() request: Request) {
      const { count, results } = await reader.page(take);
      return pageOf(request, take, count, results);
    }

    @Get(':id')
    async retrieve(@Param('id', ParseIntPipe) id: number) {
      const track = await reader.one(id);
      if (!track) throw new NotFoundException();
      return track;
    }
  }

  @Module({ controllers: [TracksController] })
  class AppModule {}
  return AppModule;
}
