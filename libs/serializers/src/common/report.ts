import { DeclarationError, DeclarationErrors, messageOf, Mistakes } from './declaration-error.js';
import { groupBy } from './lists.js';

/** Something that works, but probably not as its author meant. */
export interface Warning {
  /** The heading under which the report lists it, such as 'Columns that are named like secrets'. */
  readonly kind: string;
  /** The class, with the field if there is one: `UserDto.salt`. */
  readonly place: string;
  /** What can go wrong, as a sentence that follows the place. */
  readonly risk: string;
  /** The option that settles it, as a sentence. */
  readonly fix: string;
}

/** Requests must not be able to fill the memory or the log with notes. */
const MAX_NOTES = 1000;

/** The part of Nest's logger that the report uses. */
export interface ReportLogger {
  warn(message: string): void;
  error(message: string): void;
}

/**
 * Gathers an app's errors and warnings while it starts, and tells them all at once. After that it passes each on as
 * it comes.
 */
export class Report {
  private readonly mistakes = new Mistakes();
  private readonly warnings = new Map<string, Warning>();
  private readonly notes = new Set<string>();
  private isTold = false;
  /** Runs the checks that have not run yet, for a report that has to be told early. */
  checkTheRest: (() => void) | undefined;

  constructor(
    readonly strict: boolean,
    private readonly logger: ReportLogger,
  ) {}

  /** Whether what has been found so far keeps the app from starting. */
  get stopsApp(): boolean {
    return this.mistakes.errors.length > 0 || (this.strict && this.warnings.size > 0);
  }

  /** Adds a warning. After start-up it is logged the first time, or under `strict` thrown every time. */
  warn(warning: Warning): void {
    if (this.isTold && this.strict) throw asError(warning);
    const line = `${warning.place}: ${problemOf(warning)}`;
    if (this.isTold && !this.warnings.has(line)) this.logger.warn(line);
    this.warnings.set(line, warning);
  }

  /** Logs a line once, about something that only a request can show. It stops nothing, even under `strict`. */
  note(line: string): void {
    if (!this.notes.has(line) && this.notes.size < MAX_NOTES) this.logger.warn(line);
    if (this.notes.size < MAX_NOTES) this.notes.add(line);
  }

  /** Adds an error. After start-up it is thrown. */
  error(error: unknown): void {
    if (this.isTold) throw error;
    this.mistakes.add(error);
  }

  /** Runs a step. If the step throws, the error is added and the result is undefined. */
  attempt<T>(step: () => T): T | undefined {
    try {
      return step();
    } catch (error) {
      this.error(error);
      return undefined;
    }
  }

  /**
   * For work that needs sound declarations and may come before the checks, as Swagger's document does.
   * If it meets an error, or one is known already, the whole report is told now.
   */
  requireSound(step: () => void): void {
    this.attempt(step);
    if (this.isTold || !this.mistakes.errors.length) return;
    this.checkTheRest?.();
    this.tell();
  }

  /** Logs the report, and throws if it stops the app. A lone error is thrown as it is. */
  tell(): void {
    this.isTold = true;
    const { errors } = this.mistakes;
    const warnings = [...this.warnings.values()];
    const fatal = this.strict ? warnings : [];
    const causes = [...errors, ...fatal.map(asError)];
    if (causes.length > 1) {
      this.logger.error(reportText(errors, warnings, this.strict));
      throw new DeclarationErrors(causes, reportText(errors, fatal, this.strict));
    }
    if (warnings.length) this.logger.warn(reportText([], warnings, this.strict));
    if (causes.length) throw causes[0];
  }
}

const problemOf = ({ risk, fix }: Warning): string => `${risk} ${fix}`;

const asError = (warning: Warning): DeclarationError =>
  new DeclarationError(warning.place, problemOf(warning));

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** One entry for each problem. Where several places have the very same one, the others follow the first. */
function entries(findings: readonly Finding[]): string[] {
  return [...groupBy(findings, ({ problem }) => problem)].flatMap(([problem, same]) => {
    const [first, ...others] = same.map(({ place }) => place);
    const entry = first === undefined ? `  - ${problem}` : `  - ${first}: ${problem}`;
    return others.length ? [entry, `    The same for ${others.join(', ')}.`] : [entry];
  });
}

/** An error or a warning, as the report lists it. An error that is not ours has no place. */
interface Finding {
  readonly place?: string;
  readonly problem: string;
}

const findingOf = (error: unknown): Finding =>
  error instanceof DeclarationError ? error : { problem: messageOf(error) };

function reportText(errors: readonly unknown[], warnings: readonly Warning[], strict: boolean): string {
  const counts = [
    ...(errors.length ? [counted(errors.length, 'error')] : []),
    ...(warnings.length ? [counted(warnings.length, 'warning')] : []),
  ];
  const rule = strict && warnings.length ? ' Under strict: true, warnings stop the app.' : '';
  const sections = [...groupBy(warnings, ({ kind }) => kind)].map(([kind, same]) => [
    `Warning: ${kind}`,
    ...entries(same.map((warning) => ({ place: warning.place, problem: problemOf(warning) }))),
  ]);
  return [
    [`The start-up checks found ${counts.join(' and ')}.${rule}`],
    ...(errors.length ? [['Errors', ...entries(errors.map(findingOf))]] : []),
    ...sections,
  ]
    .map((lines) => lines.join('\n'))
    .join('\n\n');
}
