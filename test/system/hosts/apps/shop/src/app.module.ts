import { Controller, Get, Inject, Module } from '@nestjs/common';
import { ModelViewSet, Serialize, SerializersModule } from 'nest-serializers';
import { AuthorDto } from './author.dto.js';
import { BookWithAuthorDto } from './book.dto.js';
import { LabelsService } from './labels.service.js';
import { PrismaService } from './prisma.service.js';

@Controller('authors')
export class AuthorsController extends ModelViewSet(AuthorDto) {}

@Controller('books')
export class BooksController extends ModelViewSet(BookWithAuthorDto, { search: ['author.name'] }) {}

@Controller('reports')
export class ReportsController {
  constructor(@Inject(PrismaService) private readonly prisma: PrismaService) {}

  @Get('books')
  @Serialize(BookWithAuthorDto)
  books() {
    return this.prisma.book.findMany();
  }
}

@Module({
  imports: [SerializersModule.forRoot({ prisma: PrismaService, errorFormat: 'details' })],
  controllers: [AuthorsController, BooksController, ReportsController],
  providers: [PrismaService, LabelsService],
})
export class AppModule {}
