import { PARAMTYPES_METADATA } from '@nestjs/common/constants.js';
import { RouteParamtypes } from '@nestjs/common/enums/route-paramtypes.enum.js';
import { own } from '../common/properties.js';
import type { Report } from '../common/report.js';
import { isDeclared } from '../declare/registry.js';
import { argumentsOf } from './inputs.js';
import type { Route } from './routing/route-table.js';

const DECORATORS = { [RouteParamtypes.BODY]: 'Body', [RouteParamtypes.QUERY]: 'Query' };

/** Warns of `@Body() dto: BookDto`, which is Nest's habit and gives the handler whatever the client sent. */
export function warnOfUnvalidated(report: Report, { controller, key, mounted }: Route): void {
  if (mounted && !mounted.hasArguments) return;
  for (const [id, { index, data, pipes, schema }] of Object.entries(argumentsOf(controller, key))) {
    const decorator = own<string>(DECORATORS, id.split(':')[0] ?? '');
    if (!decorator || data !== undefined || pipes?.length || schema) continue;
    const types = Reflect.getMetadata(PARAMTYPES_METADATA, controller.prototype as object, key) as
      unknown[] | undefined;
    const type = types?.[index];
    if (!isDeclared(type)) continue;
    const { name } = type;
    report.warn({
      kind: 'Input that nothing validates',
      place: `${controller.name}.${key}`,
      risk: `@${decorator}() does not apply the fields of ${name}, so the handler gets whatever was sent.`,
      fix: `Use @Valid${decorator}(${name}).`,
    });
  }
}
