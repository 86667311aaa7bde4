import { Controller, Get } from '@nestjs/common';
import { ModelViewSet, Serialize } from 'nest-serializers';

/** A controller that uses the DTO, so that the app checks it at start-up. */
export function serving(dto) {
  @Controller()
  class ReportsController {
    @Get() @Serialize(dto) list() {}
  }
  return ReportsController;
}

/** A viewset of the DTO at a path, whose class is named after that path: `BooksController` for `books`. */
export function viewSetAt(path, dto, options = {}, base = ModelViewSet(dto, options)) {
  @Controller(path)
  class ViewSet extends base {}
  return Object.defineProperty(ViewSet, 'name', {
    value: `${path[0].toUpperCase()}${path.slice(1)}Controller`,
  });
}
