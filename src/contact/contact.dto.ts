import { type Nested, SerializerField } from 'nest-serializers';

export class AddressDto {
  @SerializerField() city!: string;
  @SerializerField({ pattern: /^[0-9]{5}$/, required: false }) zip?: string;
}

export class ContactDto {
  @SerializerField({ maxLength: 20 }) name!: string;
  @SerializerField({ type: 'email' }) email!: string;
  @SerializerField({ choices: ['sales', 'support'], default: 'support' }) topic!: 'sales' | 'support';
  @SerializerField({ type: 'list', child: { type: 'string', maxLength: 5 }, maxLength: 3, required: false })
  tags?: string[];
  @SerializerField({ serializer: () => AddressDto, required: false, allowNull: true })
  address?: Nested<AddressDto> | null;
  @SerializerField({ serializer: () => AddressDto, many: true, required: false })
  branches?: Nested<AddressDto>[];
}
