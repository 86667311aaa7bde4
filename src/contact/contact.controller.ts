import { Controller, HttpCode, Post } from '@nestjs/common';
import { type Input, ValidBody } from 'nest-serializers';
import { ContactDto } from './contact.dto.js';

@Controller('contact')
export class ContactController {
  @Post()
  @HttpCode(200)
  send(@ValidBody(ContactDto) data: Input<typeof ContactDto>) {
    return data;
  }
}
