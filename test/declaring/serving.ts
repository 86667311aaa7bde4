import { Controller, Get } from '@nestjs/common';
import { Serialize } from 'nest-serializers';

/** A controller that uses the DTO, so that the app checks it at start-up. */
export function serving(dto) {
  @Controller()
  class ReportsController {
    @Get() @Serialize(dto) list() {}
  }
  return ReportsController;
}
