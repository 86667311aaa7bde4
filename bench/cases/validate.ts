import 'reflect-metadata';
import assert from 'node:assert/strict';
import { NestFactory } from '@nestjs/core';
import { plainToInstance, Type } from 'class-transformer';
import {
  IsArray,
  IsBoolean,
  IsEmail,
  IsInt,
  IsString,
  Length,
  Matches,
  Max,
  Min,
  ValidateNested,
  validateSync,
} from 'class-validator';
import { type Nested, SerializerField, Serializers, SerializersModule } from 'nest-serializers';
import { z } from 'zod';
import { OURS, race } from '../measure.js';

const ZIP = /^\d{5}$/;

class AddressDto {
  @SerializerField({ maxLength: 50 }) city!: string;
  @SerializerField({ pattern: ZIP }) zip!: string;
}

class PersonDto {
  @SerializerField({ maxLength: 50 }) name!: string;
  @SerializerField({ type: 'email' }) email!: string;
  @SerializerField({ type: 'integer', min: 0, max: 150 }) age!: number;
  @SerializerField() active!: boolean;
  @SerializerField({ type: 'list', child: { type: 'string', maxLength: 20 } }) tags!: string[];
  @SerializerField({ serializer: () => AddressDto }) address!: Nested<AddressDto>;
}

class Address {
  @IsString() @Length(1, 50) city!: string;
  @Matches(ZIP) zip!: string;
}

class Person {
  @IsString() @Length(1, 50) name!: string;
  @IsEmail() email!: string;
  @IsInt() @Min(0) @Max(150) age!: number;
  @IsBoolean() active!: boolean;
  @IsArray() @Length(1, 20, { each: true }) tags!: string[];
  @ValidateNested() @Type(() => Address) address!: Address;
}

const zodPeople = z.array(
  z.object({
    name: z.string().min(1).max(50),
    email: z.email(),
    age: z.int().min(0).max(150),
    active: z.boolean(),
    tags: z.array(z.string().min(1).max(20)),
    address: z.object({ city: z.string().min(1).max(50), zip: z.string().regex(ZIP) }),
  }),
);

export async function validate(): Promise<void> {
  const people = Array.from({ length: 1000 }, (_, index) => ({
    name: `Person ${index}`,
    email: `person${index}@example.com`,
    age: index % 100,
    active: index % 2 === 0,
    tags: ['one', `tag ${index % 10}`],
    address: { city: `City ${index % 50}`, zip: String(10000 + index) },
  }));
  const input = JSON.parse(JSON.stringify(people)) as object[];
  const app = await NestFactory.createApplicationContext(SerializersModule.forRoot());
  const ours = app.get(Serializers).of(PersonDto);
  await race('Validating 1000 nested objects', {
    [OURS]: async () => (await ours.validate(input, { many: true })).data,
    zod: () => zodPeople.parse(input),
    'class-validator': () => {
      const instances = plainToInstance(Person, input);
      assert(instances.every((person) => validateSync(person).length === 0));
      return instances;
    },
  });
  await app.close();
}
