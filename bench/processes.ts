import { fork } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

export interface Child<First> {
  /** Its first message. */
  readonly first: First;
  /** Its answer to one more. */
  ask(): Promise<unknown>;
  stop(): Promise<void>;
}

export async function startChild<First>(
  file: string,
  args: readonly string[],
  execArgv: string[] = [],
): Promise<Child<First>> {
  const child = fork(fileURLToPath(new URL(file, import.meta.url)), args, { execArgv });
  const exited = once(child, 'exit');
  const next = async (): Promise<unknown> => {
    const [message] = (await Promise.race([once(child, 'message'), exited])) as unknown[];
    if (child.exitCode) throw new Error(`${file} failed.`);
    return message;
  };
  return {
    first: (await next()) as First,
    ask() {
      child.send('ask');
      return next();
    },
    async stop() {
      if (child.connected) child.disconnect();
      await exited;
    },
  };
}

/** The one message of a process that then ends. */
export async function resultOf<Result>(
  file: string,
  args: readonly string[],
  execArgv?: string[],
): Promise<Result> {
  const child = await startChild<Result>(file, args, execArgv);
  await child.stop();
  return child.first;
}
