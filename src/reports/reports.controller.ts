import { Controller, Get } from '@nestjs/common';
import { Serialize } from 'nest-serializers';
import { PrismaService } from '../database/prisma.service.js';
import { DirectoryDto } from '../directory/directory.dto.js';

@Controller('reports')
export class ReportsController {
  constructor(private readonly prisma: PrismaService) {}

  /** No include: the relations are loaded afterwards, in batches. */
  @Get('users')
  @Serialize(DirectoryDto, { many: true })
  users() {
    return this.prisma.user.findMany({ orderBy: { id: 'asc' } });
  }
}
