import type { Report } from '../common/report.js';
import type { Row } from '../common/types.js';
import type { Model } from '../schema/model.js';
import { Ambient } from './ambient.js';
import { type Client, delegateOf } from './client.js';
import { escapeWarning, isEscape, isWrite } from './escapes.js';
import { identityOf, interceptRequests, type PrismaRequest, pretendTransaction } from './internals.js';
import { uniqueWhere } from './keys.js';

// Start-up finds an extension that leaves its transaction by trying it on a delete of no rows, in a transaction that
// was never opened. No query of the trial reaches the database.

/** One call through the app's extensions. */
interface Trial {
  readonly model: Model;
  readonly method: 'delete' | 'deleteMany';
  readonly transaction: Client;
  /** Whether any query of it has come to this client. */
  isHeard?: boolean;
  hasEscaped?: boolean;
}

const trials = new Ambient<Trial>();
const intercepted = new WeakSet<object>();

/** What an empty database would answer to a query that an extension adds. */
function emptyAnswer({ action }: PrismaRequest): unknown {
  if (/^(?:findMany|groupBy|queryRaw)|AndReturn$/.test(action)) return [];
  if (/^(?:count|executeRaw)/.test(action)) return 0;
  return action.endsWith('Many') ? { count: 0 } : null;
}

/** The write itself fails, so that no extension goes on to record or announce it. */
function answer(trial: Trial, request: PrismaRequest): unknown {
  const { model, method, transaction } = trial;
  trial.isHeard = true;
  if (request.modelName !== model.name || !isWrite(request.action)) return emptyAnswer(request);
  trial.hasEscaped ||= isEscape(model, method, transaction, request);
  throw new Error(
    "This query was not sent. With it, nest-serializers tries the client's extensions at start-up.",
  );
}

function holdBackTrials(client: Client): void {
  const identity = identityOf(client);
  if (intercepted.has(identity)) return;
  intercepted.add(identity);
  interceptRequests(client, (request, send) => {
    const trial = trials.current;
    return trial ? Promise.resolve().then(() => answer(trial, request)) : send(request);
  });
}

/** Whether the extensions take the call out of its transaction. One that throws, as for want of a user, shows nothing. */
async function escapes(trial: Trial, where: Row): Promise<boolean> {
  const delegate = delegateOf(trial.transaction, trial.model);
  if (!delegate) return false;
  const succeeded = await trials
    .run<unknown>(trial, () => delegate[trial.method]({ where }))
    .then(Boolean, () => false);
  // A write that succeeds with no query on this client has gone to another `new PrismaClient()`.
  return trial.isHeard ? !!trial.hasEscaped : succeeded;
}

/** Warns of each model whose writes an extension of the client takes out of their transaction. */
export async function checkExtensions(
  client: Client,
  models: Iterable<Model>,
  report: Report,
): Promise<void> {
  const transaction = client.$on ? undefined : pretendTransaction(client);
  if (!transaction) return;
  holdBackTrials(client);
  for (const model of models) {
    if (model.isView || !model.key.length) continue;
    const noKeys = Object.fromEntries(model.key.map((name) => [name, { in: [] }]));
    if (
      (await escapes({ model, method: 'deleteMany', transaction }, noKeys)) ||
      (await escapes({ model, method: 'delete', transaction }, uniqueWhere(model, noKeys)))
    )
      report.warn(escapeWarning(model, 'delete'));
  }
}
