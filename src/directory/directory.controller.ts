import { Controller } from '@nestjs/common';
import { ReadOnlyModelViewSet } from 'nest-serializers';
import { pages } from '../pages.js';
import { DirectoryDto } from './directory.dto.js';

@Controller('directory')
export class DirectoryController extends ReadOnlyModelViewSet(DirectoryDto, {
  name: 'directory',
  pagination: pages,
}) {}
