import { Controller } from '@nestjs/common';
import { AllowAny, ModelViewSet } from 'nest-serializers';
import { OfficeDto } from './office.dto.js';

@Controller('offices')
export class OfficesController extends ModelViewSet(OfficeDto, {
  permissions: [AllowAny],
  pagination: false,
}) {}
