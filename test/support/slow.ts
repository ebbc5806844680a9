import { test } from 'vitest';

/** As `test.each`, but the rows that `isSlow` picks are left to `npm run test:slow`. */
export const testEach = (rows, isSlow) => (name, body) => {
  for (const row of rows) test.each([row])(name, { tags: isSlow(row) ? ['slow'] : [] }, body);
};
