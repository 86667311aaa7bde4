import { Controller } from '@nestjs/common';
import { AllowAny, ModelViewSet } from 'nest-serializers';
import { pages } from '../pages.js';
import { DepartmentDto } from './department.dto.js';

@Controller('departments')
export class DepartmentsController extends ModelViewSet(DepartmentDto, {
  permissions: [AllowAny],
  pagination: pages,
}) {}
