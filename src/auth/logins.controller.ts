import { Controller, Res, UseGuards } from '@nestjs/common';
import { ThrottlerGuard } from '@nestjs/throttler';
import { AllowAny, ModelViewSet, type Output, type SerializerContext } from 'nest-serializers';
import { LoginDto } from './login.dto.js';

@Controller('login')
export class LoginsController extends ModelViewSet(LoginDto, {
  permissions: [AllowAny],
  actions: ['create'],
}) {
  /** The cookie signs a browser in to the browsable API. */
  @UseGuards(ThrottlerGuard)
  override async create(
    ctx: SerializerContext,
    @Res({ passthrough: true }) response?: { header(name: string, value: string): void },
  ) {
    const login = (await super.create(ctx)) as Output<typeof LoginDto>;
    if (login.token)
      response?.header('Set-Cookie', `token=${login.token}; Path=/api; HttpOnly; SameSite=Strict`);
    return login;
  }
}
