// Run in a process of its own, whose flags and time zone a test chooses.
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { MethodField, SerializerField, Serializers, SerializersModule } from 'nest-serializers';

class PartDto {
  @SerializerField({ type: 'bigint' }) size;
}

class Dto {
  @SerializerField({ type: 'date' }) day;
  @SerializerField({ type: 'date', source: 'day', format: '%a %d', readOnly: true }) label;
  @SerializerField({ type: 'time' }) clock;
  @SerializerField({ type: 'datetime' }) moment;
  @SerializerField({ type: 'string', required: false }) absent;
  @SerializerField({ type: 'string', allowNull: true }) 'not a name';
  @SerializerField({ serializer: () => PartDto, many: true }) parts;
  @MethodField() async stored({ day }) {
    return day;
  }
}

@Module({ imports: [SerializersModule.forRoot()] })
class AppModule {}

const app = await NestFactory.createApplicationContext(AppModule, { logger: false, abortOnError: false });
const serializer = app.get(Serializers).of(Dto);
const { data } = await serializer.validate(JSON.parse(process.argv[2]));
console.log(
  JSON.stringify({ offset: data.day.getTimezoneOffset(), output: await serializer.serialize(data) }),
);
