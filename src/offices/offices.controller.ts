import { Controller } from '@nestjs/common';
import { ModelViewSet } from 'nest-serializers';
import { OfficeDto } from './office.dto.js';

@Controller('offices')
export class OfficesController extends ModelViewSet(OfficeDto, { pagination: false }) {}
