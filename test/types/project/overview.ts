import { Body, Controller, Get, Injectable, Module, Post } from '@nestjs/common';
import {
  HyperlinkField,
  type Input,
  MethodField,
  ModelSerializer,
  ModelViewSet,
  type Output,
  Serialize,
  SerializerField,
  SerializerPipe,
  type Serializers,
  SerializersModule,
  standardSchema,
  ValidateField,
  ValidationError,
  ValidBody,
} from 'nest-serializers';
import { PrismaClient } from './generated/demo/prisma/client.js';
import { AddressDto } from './members.js';
import { demo as models, typeOf } from './support.js';

@Injectable()
export class PrismaService extends PrismaClient {}

export class UserDto extends ModelSerializer(models.User, {
  fields: ['id', 'username', 'password', 'level', 'department', 'roles'],
  extra: { username: { minLength: 3 } },
}) {
  @SerializerField({ source: 'level', display: true }) readonly levelText!: string;
  @SerializerField({ source: 'department.title' }) readonly departmentTitle!: string | null;
  @HyperlinkField({ route: 'user-detail' }) readonly url!: string;

  @MethodField({ select: { roles: { select: { title: true } } } })
  roleTitles(user: { roles: { title: string }[] }): string[] {
    return user.roles.map((role) => role.title);
  }

  @ValidateField('username')
  protected refuseReserved(name: string): void {
    if (name === 'admin') throw new ValidationError('That name is reserved.', 'reserved');
  }
}

@Controller('users')
export class UsersController extends ModelViewSet(UserDto, { search: ['username'] }) {}

@Controller('reports')
export class ReportsController {
  constructor(private readonly prisma: PrismaService) {}

  @Get('users')
  @Serialize(UserDto)
  users() {
    return this.prisma.user.findMany();
  }

  @Post('contact')
  contact(@ValidBody(AddressDto) data: Input<typeof AddressDto>) {
    return data;
  }

  @Post('piped')
  piped(@Body(SerializerPipe(UserDto)) data: Input<typeof UserDto>) {
    return data.department?.title;
  }

  @Post('standard')
  standard(@Body({ schema: standardSchema(AddressDto) }) data: Input<typeof AddressDto>) {
    return data;
  }

  @Post('bare')
  bare(@Body({ schema: UserDto }) data: Input<typeof UserDto>) {
    return data;
  }
}

@Module({ imports: [SerializersModule.forRoot({ prisma: PrismaService })] })
export class AppModule {}

export async function use(serializers: Serializers, prisma: PrismaService, input: unknown) {
  const users = serializers.of(UserDto);
  const instance = await prisma.user.findFirstOrThrow();
  const context = { user: { id: 1 } };
  typeOf(await users.serialize(instance, { fields: ['id'], expand: [], context })).is<
    Output<typeof UserDto>
  >();
  typeOf(await users.serialize(await users.findMany({ take: 2 }))).is<Output<typeof UserDto>[]>();
  typeOf(await users.serialize(await users.find({ id: 1 }))).is<Output<typeof UserDto> | null>();
  typeOf((await users.validate(input, { many: true })).data).is<Input<typeof UserDto>[] | undefined>();

  const result = await users.validate(input, { instance, partial: true, context });
  if (!result.valid) throw new ValidationError(result.errors);
  const saved = await prisma.$transaction((db) =>
    users.save(result.data, { instance, extra: { age: 3 }, db }),
  );
  typeOf(saved).is<typeof instance>();
  await prisma.user.findMany({ select: users.select() });
  return users.describe();
}
