import {
  HyperlinkField,
  type Input,
  MethodField,
  ModelSerializer,
  OnCreate,
  OnUpdate,
  type SerializerContext,
  SerializerField,
  ValidateField,
  ValidateObject,
  ValidationError,
  type WriteOnly,
} from 'nest-serializers';
import { hashPassword } from '../auth/passwords.js';
import { DepartmentDto } from '../departments/department.dto.js';
import { models } from '../generated/serializers/index.js';
import { RoleDto } from '../roles/role.dto.js';

type UserData = Partial<Input<typeof UserDto>>;

export class UserDto extends ModelSerializer(models.User, {
  fields: ['id', 'username', 'password', 'email', 'level', 'age', 'bornOn', 'department', 'roles'],
  extra: {
    username: { minLength: 3 },
    password: { minLength: 8, maxLength: 64 },
    age: { min: 0, max: 200 },
    department: { expand: () => DepartmentDto },
    roles: { expand: () => RoleDto },
  },
}) {
  @HyperlinkField({ route: 'user-detail' }) readonly url!: string;
  @SerializerField({ source: 'level', display: true }) readonly levelText!: string;
  @SerializerField({ source: 'department.title' }) readonly departmentTitle!: string | null;

  @MethodField({ select: { roles: { select: { title: true } } }, type: 'list', child: { type: 'string' } })
  roleTitles(user: { roles: { title: string }[] }): string[] {
    return user.roles.map((role) => role.title);
  }

  @SerializerField({ type: 'string', writeOnly: true, required: false }) passwordConfirm?: WriteOnly<string>;

  @ValidateField('username')
  protected refuseReserved(name: string): void {
    if (name === 'admin') throw new ValidationError('That name is reserved.', 'reserved');
  }

  @ValidateField('email')
  protected lowerCase(email: string | null): string | undefined {
    return email?.toLowerCase();
  }

  @ValidateObject()
  protected confirmPassword({ password, passwordConfirm = password }: UserData): void {
    if (passwordConfirm !== password) throw new ValidationError('The passwords differ.', 'mismatch');
  }

  @OnCreate()
  @OnUpdate()
  protected async storeHash(
    data: UserData,
    _ctx: SerializerContext,
    save: (data: UserData) => Promise<object>,
  ): Promise<object> {
    return save({ ...data, password: data.password && (await hashPassword(data.password)) });
  }
}
