import { Controller } from '@nestjs/common';
import {
  Action,
  AllowAny,
  ApiError,
  currentUser,
  MethodField,
  ModelSerializer,
  ModelViewSet,
  ReadOnlyModelViewSet,
  type SerializerContext,
  SerializerField,
  ValidateField,
} from 'nest-serializers';
import { hash, isPassword, tokenFor } from './auth.js';
import { models } from './generated/models/index.js';

/** The caller's own row among some users. A caller who is not signed in has none. */
export const caller = (ctx: SerializerContext) => ({ id: ctx.user?.id ?? -1 });

export class Profile extends ModelSerializer(models.User, { fields: ['username', 'bio', 'image'] }) {
  @SerializerField({ source: 'followers', aggregate: 'exists', where: caller }) readonly following!: boolean;
}

class User extends ModelSerializer(models.User, {
  fields: ['email', 'username', 'password', 'bio', 'image'],
}) {
  @MethodField({ select: { id: true }, type: 'string' })
  token({ id }: { id: number }) {
    return tokenFor(id);
  }

  @ValidateField('password')
  protected hashed(password: string) {
    return hash(password);
  }
}

/** It takes an email that is taken, and answers as `User` does. */
class Login {
  @SerializerField({ type: 'email' }) email!: string;
  @SerializerField({ writeOnly: true, trim: false }) password!: string;
  @SerializerField({ readOnly: true }) readonly username!: string;
  @SerializerField({ readOnly: true }) readonly token!: string;
  @SerializerField({ type: 'string', readOnly: true, allowNull: true }) readonly bio!: string | null;
  @SerializerField({ type: 'string', readOnly: true, allowNull: true }) readonly image!: string | null;
}

@Controller('users')
export class UsersController extends ModelViewSet(User, {
  actions: ['create'],
  bodyKey: 'user',
  permissions: [AllowAny],
}) {
  @Action({ detail: false, method: 'post', serializer: Login })
  async login(ctx: SerializerContext) {
    const { email, password } = await this.getData<typeof Login>(ctx);
    const user = await ctx.db.user.findUnique({ where: { email } });
    if (!(await isPassword(password, user?.password)) || !user)
      throw new ApiError(401, 'invalid', 'credentials');
    return { ...user, token: await tokenFor(user.id) };
  }
}

@Controller('user')
export class MeController extends ModelViewSet(User, {
  singleton: (ctx) => ({ id: currentUser(ctx).id }),
  actions: ['retrieve', 'update'],
  put: 'partial',
  bodyKey: 'user',
}) {}

@Controller('profiles')
export class ProfilesController extends ReadOnlyModelViewSet(Profile, {
  name: 'profile',
  lookup: 'username',
  actions: ['retrieve'],
  toggles: { follow: 'followers' },
  bodyKey: 'profile',
}) {}
