import { expect } from 'vitest';
import { startupReport } from '../support/report.js';

/** Gives the function that starts an app on `db`, and gives its warnings, each as one line. */
export const warningsOn =
  (db) =>
  async (controllers, options = {}, parts = {}) => {
    const { error } = await startupReport({
      db,
      controllers,
      options: { strict: true, ...options },
      ...parts,
    });
    return error ? (error.errors ?? [error]).map(({ message }) => message) : [];
  };

export const saying = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));
