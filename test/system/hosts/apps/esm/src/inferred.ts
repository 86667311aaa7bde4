// Prints what comes of DTOs that lean on the compiler's type metadata: their data, or the error.
import { Injectable, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { SerializerField, Serializers, SerializersModule, ValidateField } from 'nest-serializers';
import { LabelsService } from './labels.service.js';

class ReaderDto {
  @SerializerField() name!: string;
  @SerializerField() subscribed!: boolean;
}

@Injectable()
class LabelDto {
  @SerializerField({ type: 'string' }) title!: string;

  constructor(private readonly labels: LabelsService) {}

  @ValidateField('title')
  protected toLabel(title: string): string {
    return this.labels.labelOf(title);
  }
}

@Module({ imports: [SerializersModule.forRoot()], providers: [LabelsService] })
class WorkerModule {}

const app = await NestFactory.createApplicationContext(WorkerModule, { logger: false });

async function outcomeOf(dto: typeof ReaderDto | typeof LabelDto): Promise<unknown> {
  try {
    const serializer = app.get(Serializers).of(dto);
    const result = await serializer.validate({ name: 'Ursula', subscribed: 'true', title: 'Earthsea' });
    return result.valid ? result.data : result.errors;
  } catch (error) {
    return (error as Error).message;
  }
}

console.log(JSON.stringify([await outcomeOf(ReaderDto), await outcomeOf(LabelDto)]));
