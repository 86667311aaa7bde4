import { AllowAny } from 'nest-serializers';
import { startApp } from './app.js';

/** A logger for Nest that keeps the library's warnings and errors in `logs`. */
export function keepingLogger(logs) {
  const keep =
    (level) =>
    (message, ...rest) => {
      if (rest.at(-1) === 'SerializersModule') logs.push({ level, message });
    };
  return { log() {}, warn: keep('warn'), error: keep('error') };
}

/**
 * Starts an app whose `logs` fill with what the library logs. The caller closes it. Its routes are declared open
 * unless `options` has other `permissions`, so that a test hears only of the warning that it is about.
 */
export async function startLoggedApp({ configure, options, ...parts }, logs = []) {
  const app = await startApp({
    ...parts,
    options: { permissions: [AllowAny], ...options },
    configure(nest) {
      nest.useLogger(keepingLogger(logs));
      return configure?.(nest);
    },
  });
  return Object.assign(app, { logs });
}

/** What an app logs as it starts, as `logs` and as one `text`, and the `error` that stops it if one does. */
export async function startupReport(parts) {
  const logs = [];
  const error = await startLoggedApp(parts, logs).then(
    (app) => app.close(),
    (thrown) => thrown,
  );
  return { error, logs, text: logs.map(({ message }) => message).join('\n') };
}
