import { SerializerField } from 'nest-serializers';
import { dto } from '../writes/support.js';
import { startupReport } from './report.js';

/** A DTO with these listed fields, and a decorated member for each entry of `members`. */
export function dtoWith(model, fields, members, extra) {
  const Dto = dto(model, fields, extra);
  for (const [name, options] of Object.entries(members)) SerializerField(options)(Dto.prototype, name);
  return Dto;
}

/** All that an app's start-up says, errors and warnings alike. */
export async function saidAtStart(parts) {
  const { error, text } = await startupReport(parts);
  return `${error?.message ?? ''}${text}`;
}

/** A guard that signs in the user whose id is in the header `user`. */
export const byHeader = {
  canActivate(context) {
    const request = context.switchToHttp().getRequest();
    if (request.headers.user) request.user = { id: Number(request.headers.user) };
    return true;
  },
};
