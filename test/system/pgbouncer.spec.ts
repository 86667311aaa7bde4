import { describe } from 'vitest';
import { rowSecuritySuite } from '../clients/row-security.js';

// `.ci/run` starts PgBouncer with `.ci/pgbouncer.ini`, which names this port and lets this role in.
describe('row-level security through PgBouncer in transaction mode', () =>
  rowSecuritySuite('serializers_pooled', '6433'));
