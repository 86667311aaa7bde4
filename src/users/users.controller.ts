import { Controller } from '@nestjs/common';
import { AllowAny, ModelViewSet } from 'nest-serializers';
import { pages } from '../pages.js';
import { UserDto } from './user.dto.js';

@Controller('users')
export class UsersController extends ModelViewSet(UserDto, {
  permissions: [AllowAny],
  pagination: pages,
  search: ['username', 'email'],
  ordering: ['id', 'username', 'age'],
  filter: {
    level: ['exact', 'in'],
    department: ['exact', 'isnull'],
    roles: ['exact'],
    age: ['gte', 'lte', 'range'],
    username: ['icontains', 'startswith'],
    bornOn: ['lt'],
  },
  export: ['csv', 'ndjson'],
}) {}
