import { expect, test } from 'vitest';
import { Controller, Get } from '@nestjs/common';
import {
  ApiExcludeController,
  ApiExcludeEndpoint,
  ApiQuery,
  DocumentBuilder,
  SwaggerModule,
} from '@nestjs/swagger';
import { Serialize, SerializerField } from 'nest-serializers';
import { startApp } from '../support/app.js';
import { jsonOf, ref } from './document.js';

class PlaceDto {
  @SerializerField({ type: 'string' }) city;
}

@Controller('places')
class PlacesController {
  @Get() @ApiQuery({ name: 'near', type: String }) @Serialize(PlaceDto, { many: false }) one() {}
}

@Controller('heirs')
class HeirsController extends PlacesController {}

@Controller('hidden')
@ApiExcludeController()
class HiddenController extends PlacesController {}

/** The paths of two documents of one app. */
async function pathsOf(options) {
  const app = await startApp({ controllers: [PlacesController, HeirsController, HiddenController], options });
  const create = () => SwaggerModule.createDocument(app.nest, new DocumentBuilder().build()).paths;
  const documents = [create(), create()];
  await app.close();
  return documents;
}

test("a second document is like the first, and has the app's own decorators once", async () => {
  const [first, second] = await pathsOf();
  expect(second).toEqual(first);
  expect(Object.keys(first)).toEqual(['/places', '/heirs']);
  for (const { get } of Object.values(second))
    expect(get.parameters.map(({ name }) => name)).toEqual(['near', 'fields', 'omit']);
});

test("a document owes nothing to an earlier app's", async () => {
  const schemaIn = ([paths]) => jsonOf(paths['/places'].get.responses[200]);
  expect(schemaIn(await pathsOf({ envelope: true })).properties.data).toEqual(ref('PlaceDto'));
  expect(schemaIn(await pathsOf())).toEqual(ref('PlaceDto'));
});

test('what is left out of a document takes no name from what is in it', async () => {
  const namesake = () => {
    class PlaceDto {
      @SerializerField({ type: 'string' }) secret;
    }
    return PlaceDto;
  };

  @Controller('whole')
  @ApiExcludeController()
  class WholeController {
    @Get() @Serialize(namesake()) one() {}
  }

  @Controller('part')
  class PartController {
    @Get() @ApiExcludeEndpoint() @Serialize(namesake()) one() {}
  }

  const app = await startApp({ controllers: [WholeController, PartController, PlacesController] });
  const { paths } = SwaggerModule.createDocument(app.nest, new DocumentBuilder().build());
  await app.close();
  expect(jsonOf(paths['/places'].get.responses[200])).toEqual(ref('PlaceDto'));
});
