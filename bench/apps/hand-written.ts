import {
  BadRequestException,
  Body,
  Controller,
  Get,
  Headers,
  Module,
  NotFoundException,
  Param,
  ParseIntPipe,
  Patch,
  Post,
  Query,
  Req,
  Res,
  type Type,
} from '@nestjs/common';
import type { Request, Response } from 'express';
import type { PrismaClient } from '../generated/prisma/client.js';
import { type LoadedTrack, minutesOf, pageOf, TRACK_SELECT } from './shared.js';

/** The related rows were selected exactly, so they go out as they are. */
export function mapTrack({
  id,
  code,
  name,
  composer,
  milliseconds,
  unitPrice,
  album,
  genre,
}: LoadedTrack): object {
  return {
    id,
    code,
    name,
    composer,
    milliseconds,
    unitPrice: unitPrice.toFixed(2),
    album,
    genre,
    minutes: minutesOf(milliseconds),
  };
}

const isText = (value: unknown, max: number): value is string =>
  typeof value === 'string' && value.trim() !== '' && value.length <= max;
const isCount = (value: unknown): value is number =>
  Number.isInteger(value) && (value as number) >= 0 && (value as number) < 2 ** 31;

export function appModule(prisma: PrismaClient, map: (track: LoadedTrack) => object = mapTrack): Type {
  @Controller('tracks')
  class TracksController {
    @Get()
    async list(@Query('page_size', ParseIntPipe) take: number, @Req() request: Request) {
      const [count, rows] = await Promise.all([
        prisma.track.count(),
        prisma.track.findMany({ select: TRACK_SELECT, orderBy: { id: 'asc' }, take }),
      ]);
      return pageOf(request, take, count, rows.map(map));
    }

    @Get(':id')
    async retrieve(@Param('id', ParseIntPipe) id: number) {
      // findFirst is the quicker: findUnique waits a tick for other calls to batch with.
      const row = await prisma.track.findFirst({ where: { id }, select: TRACK_SELECT });
      if (!row) throw new NotFoundException();
      return map(row);
    }

    @Patch(':id')
    async rename(@Param('id', ParseIntPipe) id: number, @Body() { name }: Record<string, unknown>) {
      if (!isText(name, 200)) throw new BadRequestException();
      try {
        return map(await prisma.track.update({ where: { id }, data: { name }, select: TRACK_SELECT }));
      } catch (error) {
        throw (error as { code?: string }).code === 'P2025' ? new NotFoundException() : error;
      }
    }

    @Post()
    async create(
      @Body() body: Record<string, unknown>,
      @Req() request: Request,
      @Res({ passthrough: true }) response: Response,
    ) {
      const { code, name, composer = null, milliseconds, unitPrice, album: albumId } = body;
      const isPrice = typeof unitPrice === 'string' && /^\d{1,8}(?:\.\d{1,2})?$/.test(unitPrice);
      const isComposer = composer === null || typeof composer === 'string';
      if (
        !isText(code, 40) ||
        !isText(name, 200) ||
        !isComposer ||
        !isCount(milliseconds) ||
        !isPrice ||
        !isCount(albumId)
      )
        throw new BadRequestException();
      const [album, twin] = await Promise.all([
        prisma.album.findFirst({ where: { id: albumId }, select: { id: true } }),
        prisma.track.findFirst({ where: { code }, select: { id: true } }),
      ]);
      if (!album || twin) throw new BadRequestException();
      const { id, unitPrice: price } = await prisma.track.create({
        data: { code, name, composer, milliseconds, unitPrice, albumId },
        select: { id: true, unitPrice: true },
      });
      response.setHeader('Location', `${request.protocol}://${request.host}/tracks/${id}`);
      return { id, code, name, composer, milliseconds, unitPrice: price.toFixed(2), album: albumId };
    }
  }

  @Controller('projects')
  class ProjectsController {
    @Get()
    async list(
      @Query('page_size', ParseIntPipe) take: number,
      @Headers('x-tenant') tenant: string,
      @Req() request: Request,
    ) {
      const where = { tenantId: Number(tenant) };
      const orderBy = { id: 'asc' } as const;
      const select = {
        id: true,
        name: true,
        members: { where, orderBy, select: { id: true, name: true } },
        milestones: { where, orderBy, select: { id: true, title: true, due: true } },
        _count: { select: { tickets: { where } } },
      } as const;
      const [count, rows] = await Promise.all([
        prisma.project.count({ where }),
        prisma.project.findMany({ where, orderBy, select, take }),
      ]);
      const results = rows.map(({ id, name, members, milestones, _count }) => ({
        id,
        name,
        members,
        milestones,
        ticketCount: _count.tickets,
      }));
      return pageOf(request, take, count, results);
    }
  }

  @Module({ controllers: [TracksController, ProjectsController] })
  class AppModule {}
  return AppModule;
}
