import { Controller } from '@nestjs/common';
import { AllowAny, ReadOnlyModelViewSet } from 'nest-serializers';
import { pages } from '../pages.js';
import { DirectoryDto } from './directory.dto.js';

@Controller('directory')
export class DirectoryController extends ReadOnlyModelViewSet(DirectoryDto, {
  name: 'directory',
  permissions: [AllowAny],
  pagination: pages,
}) {}
