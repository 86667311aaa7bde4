import { Controller, Module } from '@nestjs/common';
import { ModelSerializer, ModelViewSet } from 'nest-serializers';
import { models } from '../support/database.js';

export class CountryDto extends ModelSerializer(models.Country, {
  fields: ['url', 'code', 'name'],
  hyperlinked: true,
}) {}
export class PublisherDto extends ModelSerializer(models.Publisher, {
  fields: ['url', 'name', 'country'],
  hyperlinked: true,
}) {}

/** Countries and publishers that link to each other, in new classes for each app. */
export function shopModule({ version, parent = '' } = {}) {
  @Controller({ path: `${parent}countries`, version })
  class CountriesController extends ModelViewSet(CountryDto) {}

  @Controller({ path: `${parent}publishers`, version })
  class PublishersController extends ModelViewSet(PublisherDto) {}

  @Module({ controllers: [CountriesController, PublishersController] })
  class ShopModule {}

  return ShopModule;
}
