import { isRecord, must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import type { Model } from '../schema/model.js';
import { type Client, delegateOf } from './client.js';

// All that we read of a Prisma client beyond its public interface is in this file. Tests fail if a release moves any
// of it. A mock has none of it, or answers every name with a function, so each function here allows for both.

/** The driver adapter that a client was made with. */
export interface Adapter {
  readonly provider?: string;
  readonly adapterName?: string;
  /** The second argument of PostgreSQL's adapters. */
  readonly options?: { readonly schema?: string; readonly userDefinedTypeParser?: unknown };
  connect(): Promise<Connection>;
}

/** What an adapter opens. */
export interface Connection {
  getConnectionInfo?(): { readonly schemaName?: string };
  executeScript(sql: string): Promise<void>;
  queryRaw(query: { sql: string; args: []; argTypes: [] }): Promise<{ readonly rows: readonly unknown[][] }>;
  dispose(): Promise<void>;
}

/** The transaction that a request belongs to: an interactive one (`itx`), or an array given to `$transaction`. */
export interface TransactionHandle {
  readonly kind: 'itx' | 'batch';
  readonly id: string | number;
}

/** One query, after every extension has had its say and before it is sent. */
export interface PrismaRequest {
  readonly modelName?: string | undefined;
  readonly action: string;
  readonly args?: Row | undefined;
  readonly transaction?: TransactionHandle | undefined;
}

/** Which transaction a client belongs to, and which savepoint of it. */
export interface TransactionLevel {
  readonly txId: string;
  readonly scopeId: string;
  /** One object for the whole transaction. Its stack has an entry for the transaction and for each open savepoint. */
  readonly scopeState: { readonly stack: readonly string[] };
}

const LEVEL = Symbol.for('prisma.client.transaction.scope_context');

interface Internals {
  readonly [LEVEL]?: TransactionLevel;
  readonly _originalClient: Client & { $extends(this: object, extension: object): Client };
  readonly _appliedParent: unknown;
  readonly _engineConfig: { readonly adapter?: Adapter; readonly activeProvider?: string };
  readonly _globalOmit?: Readonly<Record<string, Readonly<Record<string, boolean>> | undefined>>;
  readonly _runtimeDataModel: { readonly models: ClientModels };
  readonly _previewFeatures?: readonly string[];
  readonly _extensions: {
    getAllQueryCallbacks(delegate: string, method: string): readonly unknown[];
    getAllComputedFields(model: string): ComputedByName | undefined;
  };
  readonly _engine: {
    transaction(action: string, headers: unknown, info: unknown): Promise<unknown>;
    stop(): Promise<void>;
  };
  readonly _requestHandler: { request(request: PrismaRequest): Promise<unknown> };
  _createItxClient(handle: TransactionHandle, scopeId: string, state: TransactionLevel['scopeState']): Client;
  _createPrismaPromise(send: (handle?: TransactionHandle) => Promise<void>): PromiseLike<void>;
}

interface ClientModel {
  readonly dbName?: string | null;
  readonly fields: readonly { name: string; dbName?: string | null; relationName?: string }[];
}

type ClientModels = Readonly<Record<string, ClientModel | undefined>>;

function internalsOf(client: Client): Internals | undefined {
  const candidate = client as unknown as Internals;
  return isRecord(candidate._engineConfig) ? candidate : undefined;
}

/** An object that a client shares with its extended clients and its transactions, and with no other client. */
export function identityOf(client: Client): object {
  return internalsOf(client)?._engineConfig ?? client;
}

export function adapterOf(client: Client): Adapter | undefined {
  return internalsOf(client)?._engineConfig.adapter;
}

/** The `provider` of the client's schema. */
export function providerOf(client: Client): string | undefined {
  return internalsOf(client)?._engineConfig.activeProvider;
}

/** The columns of a model in the client's global `omit`. */
export function omittedBy(client: Client, model: Model): string[] {
  const omit = (client as unknown as Internals)._globalOmit?.[model.delegate];
  return isRecord(omit) ? Object.keys(omit).filter((name) => omit[name]) : [];
}

/** The models that the client was generated for, by name. */
export function modelsOf(client: Client): ClientModels | undefined {
  return internalsOf(client)?._runtimeDataModel.models;
}

/** Whether the client gives a model's table and columns the names that the model does. */
export function agreesWith(client: Client, model: Model): boolean {
  const theirs = modelsOf(client)?.[model.name];
  if (!theirs || (theirs.dbName ?? model.name) !== model.dbName) return false;
  const names = new Map(theirs.fields.map(({ name, dbName }) => [name, dbName ?? name]));
  return model.columns.every(({ name, dbName = name }) => names.get(name) === dbName);
}

/** Whether this is the very object that Prisma made, and no proxy or heir of it that might answer otherwise. */
export function isUnwrapped(client: Client): boolean {
  return internalsOf(client)?._appliedParent === client;
}

/**
 * Whether a model's reads are still Prisma's own. An app may assign an extended client's models to a plain one, and a
 * test may spy on a method. Prisma makes each of its own methods anew whenever it is asked for.
 */
export function isUntouched(client: Client, model: Model): boolean {
  if (Object.hasOwn(must(originalOf(client)), model.delegate)) return false;
  const delegate = delegateOf(client, model) as Row | undefined;
  return !!delegate && ['findMany', 'count'].every((method) => delegate[method] !== delegate[method]);
}

/**
 * Whether calls of these methods on a transaction's client go straight to Prisma: no extension runs around one or in
 * its place, and no proxy has wrapped it. Only that client can tell, since the one it came from may look plain.
 */
export function goesStraightToPrisma(transaction: Client, model: Model, methods: readonly string[]): boolean {
  const original = originalOf(transaction);
  if (!original || !levelOf(transaction)) return false;
  if (methods.some((method) => isIntercepted(transaction, model, method))) return false;
  const [given, plain] = [transaction, withExtensionsOf(original, transaction)].map(
    (client) => delegateOf(client, model) as Row | undefined,
  );
  // Prisma makes each of its own methods anew whenever it is asked for, and always from the same source.
  return methods.every(
    (method) => given?.[method] !== given?.[method] && String(given?.[method]) === String(plain?.[method]),
  );
}

/** The fields that result extensions compute for one model, each with the columns that it needs. */
export type ComputedByName = Readonly<Record<string, { readonly needs: readonly string[] }>>;

/** What the client's result extensions compute for a model, if anything. */
export function computedBy(client: Client, model: Model): ComputedByName | undefined {
  return internalsOf(client)?._extensions.getAllComputedFields(model.name);
}

/** Whether the client was generated with `relationJoins`, and for a database on which that has an effect. */
export function hasRelationJoins(client: Client, { provider }: Model): boolean {
  return (
    !!internalsOf(client)?._previewFeatures?.includes('relationJoins') &&
    ['postgresql', 'cockroachdb', 'mysql'].includes(provider)
  );
}

/** Whether a query extension of the app's runs around this method of the model. */
export function isIntercepted(client: Client, model: Model, method: string): boolean {
  return !!internalsOf(client)?._extensions.getAllQueryCallbacks(model.delegate, method).length;
}

/** Whether the client has `@prisma/extension-read-replicas`, which sends reads outside a transaction elsewhere. */
export function hasReplicas(client: Client): boolean {
  return !client.$on && '$replica' in client && !!internalsOf(client);
}

/** The client as it was constructed: with no extensions, and in no transaction. */
export function originalOf(client: Client): Client | undefined {
  return internalsOf(client)?._originalClient;
}

/** Where a transaction's client stands. Any other client gives nothing. */
export function levelOf(client: Client): TransactionLevel | undefined {
  return internalsOf(client)?.[LEVEL];
}

/** What Prisma attaches to each request of a transaction's client. */
export function handleOf(client: Client): TransactionHandle | undefined {
  let found: TransactionHandle | undefined;
  void internalsOf(client)
    ?._createPrismaPromise((handle) => Promise.resolve(void (found = handle)))
    .then();
  return found;
}

/** A client in the same transaction as `transaction`, with the extensions of `source` in place of its own. */
export function withExtensionsOf(source: Client, transaction: Client): Client {
  const level = levelOf(transaction);
  const internals = internalsOf(source);
  if (!level || !internals) return transaction;
  return internals._createItxClient(must(handleOf(transaction)), level.scopeId, level.scopeState);
}

/** A client with the extensions of `source`, in a transaction that the database has never heard of. */
export function pretendTransaction(source: Client): Client | undefined {
  const id = 'never-opened';
  return internalsOf(source)?._createItxClient({ kind: 'itx', id }, id, { stack: [id] });
}

/** A client with the extensions of a transaction's client, in no transaction. */
export function outsideTransaction(transaction: Client): Client {
  return internalsOf(transaction)?._originalClient.$extends.call(transaction, {}) ?? transaction;
}

/** The client with one more extension, which runs after all its others. A transaction's client stays in that. */
export function withLastExtension(client: Client, extension: object): Client {
  const extended = must(internalsOf(client))._originalClient.$extends.call(client, extension);
  return levelOf(client) ? withExtensionsOf(extended, client) : extended;
}

/** Has `observer` stand around each query of the client, of its extended clients and of its transactions. */
export function interceptRequests(
  client: Client,
  observer: (request: PrismaRequest, send: (request: PrismaRequest) => Promise<unknown>) => Promise<unknown>,
): void {
  const handler = internalsOf(client)?._requestHandler;
  if (!handler) return;
  const send = handler.request.bind(handler);
  handler.request = (request) => observer(request, send);
}

/** The same for each step of a transaction or a savepoint: its start, its commit or its rollback. */
function interceptSteps(
  client: Client,
  observer: (action: string, info: unknown, send: () => Promise<unknown>) => Promise<unknown>,
): void {
  const engine = internalsOf(client)?._engine;
  if (!engine) return;
  const send = engine.transaction.bind(engine);
  engine.transaction = (action, headers, info) => observer(action, info, () => send(action, headers, info));
}

/** Has `observer` stand around the end of each interactive transaction, and of each savepoint that Prisma has made in one. */
export function interceptEnds(
  client: Client,
  observer: (action: 'commit' | 'rollback', id: string, send: () => Promise<unknown>) => Promise<unknown>,
): void {
  interceptSteps(client, (action, info, send) =>
    action === 'commit' || action === 'rollback'
      ? observer(action, (info as { id: string }).id, send)
      : send(),
  );
}

/** Has `observer` stand around the start of each transaction, but not of a savepoint. */
export function interceptStarts(
  client: Client,
  observer: (send: () => Promise<unknown>) => Promise<unknown>,
): void {
  interceptSteps(client, (action, info, send) =>
    action === 'start' && !(info as { newTxId?: string }).newTxId ? observer(send) : send(),
  );
}

/** Answers a client's queries through a connection of its own. */
export interface SecondEngine {
  request(request: PrismaRequest): Promise<unknown>;
  stop(): Promise<void>;
}

const anotherOf = <T extends object>(instance: T, argument: object): T =>
  Reflect.construct(instance.constructor, [argument]) as T;

/** It connects by the client's adapter, and writes to the client's query log. Its errors are not logged. */
export function secondEngine(
  client: Client,
  prepare: (connection: Connection) => Promise<void>,
): SecondEngine {
  const original = must(internalsOf(must(originalOf(client))));
  const first = must(adapterOf(client));
  const connect = async (): Promise<Connection> => {
    const connection = await first.connect();
    await prepare(connection).catch(async (error: unknown) => {
      await connection.dispose();
      throw error;
    });
    return connection;
  };
  const adapter = { provider: first.provider, adapterName: first.adapterName, connect };
  const engine = anotherOf(original._engine, { ...original._engineConfig, adapter });
  const owner = Object.create(original, { _engine: { value: engine } }) as object;
  // One handler would gather the queries of a tick into a transaction, after which libsql has an unprepared connection.
  return {
    request: (request) => anotherOf(original._requestHandler, owner).request(request),
    stop: () => engine.stop(),
  };
}
