import { provider } from './empty-database.js';

/** Whether the test apps read with the library's own SQL. TEST_SQL=off has them read by Prisma's queries. */
export const usesSql = provider === 'postgresql' && process.env.TEST_SQL !== 'off';

/** Whether a logged query is a read of the library's own. */
export const isOurs = (sql) => sql.startsWith('/* read */');
