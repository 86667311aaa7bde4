import type { ModelField } from '../schema/model.js';
import { secrecyOf } from './secret-names.js';

const PRIVILEGE =
  /^(?:is|has)?(?:(?:user|global|system)?roles?|(?:super|site|system)?admin(?:istrator)?|staff|superuser|moderator|permissions|privileges|accesslevel|(?:email|phone)?verified(?:at)?|approved|banned)$/;
const RECORD =
  /^(?:(?:date|time)?(?:created|inserted|updated|(?:last)?modified|deleted)(?:at|on|by|date|time)?|datejoined|lastlogin(?:at)?)$/;

/** Whether a column or a relation is named like one that only the server should set. */
export function isServersOwn(stored: ModelField): boolean {
  const name = stored.name.replaceAll('_', '').toLowerCase();
  if (PRIVILEGE.test(name) || RECORD.test(name)) return true;
  return (
    stored.kind === 'column' && /hash|digest|salt/.test(name) && (name === 'hash' || !!secrecyOf(stored))
  );
}
