import { Controller } from '@nestjs/common';
import { AllowAny, ModelViewSet } from 'nest-serializers';
import { RoleDto } from './role.dto.js';

@Controller('roles')
export class RolesController extends ModelViewSet(RoleDto, { permissions: [AllowAny], pagination: false }) {}
