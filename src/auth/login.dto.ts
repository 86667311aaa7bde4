import { randomBytes } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import {
  ModelSerializer,
  OnCreate,
  type SerializerContext,
  SerializerField,
  ValidateObject,
  ValidationError,
  type WriteOnly,
} from 'nest-serializers';
import { PrismaService } from '../database/prisma.service.js';
import { models } from '../generated/serializers/index.js';
import { checkPassword } from './passwords.js';
import { digestOf } from './token.guard.js';

@Injectable()
export class LoginDto extends ModelSerializer(models.Login, { fields: [] }) {
  @SerializerField({ type: 'string', writeOnly: true }) username!: WriteOnly<string>;
  @SerializerField({ type: 'string', writeOnly: true }) password!: WriteOnly<string>;
  @SerializerField({ readOnly: true }) readonly token!: string;

  constructor(private readonly prisma: PrismaService) {
    super();
  }

  @ValidateObject()
  protected async authenticate({
    username,
    password,
  }: {
    username: string;
    password: string;
  }): Promise<object> {
    const user = await this.prisma.user.findUnique({ where: { username } });
    if (await checkPassword(password, user?.password)) return { user };
    throw new ValidationError('The username or the password is wrong.', 'bad_credentials');
  }

  /** Only the digest is stored, so this answer is the one place where the token is seen. */
  @OnCreate()
  protected async issue(
    data: object,
    _ctx: SerializerContext,
    save: (data: object) => Promise<object>,
  ): Promise<object> {
    const token = randomBytes(32).toString('base64url');
    return { ...(await save({ ...data, digest: digestOf(token) })), token };
  }
}
