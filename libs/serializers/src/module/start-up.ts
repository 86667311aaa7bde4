import type { OnApplicationBootstrap, OnModuleInit } from '@nestjs/common';
import { DeclarationError } from '../common/declaration-error.js';
import type { Report } from '../common/report.js';
import { type App, CHECKS, DATABASE_CHECKS } from './checks.js';

/** Milliseconds that start-up waits for the database's checks. What they find later is logged then. */
const PATIENCE = 2000;

/** Runs the checks as the app starts, and has the report told. */
export class StartUp implements OnModuleInit, OnApplicationBootstrap {
  private readonly report: Report;

  constructor(private readonly app: App) {
    this.report = app.resources.runtime.report;
    this.report.checkTheRest = () => {
      this.checkDeclarations();
    };
  }

  async onModuleInit(): Promise<void> {
    this.checkDeclarations();
    // An app that will not start is stopped here, before its own modules run with declarations that are wrong.
    if (this.report.stopsApp) await this.onApplicationBootstrap();
  }

  /** By now the app's own modules have connected to the database, and perhaps migrated it. */
  async onApplicationBootstrap(): Promise<void> {
    if (DATABASE_CHECKS.length) await this.checkDatabase();
    this.report.tell();
  }

  private checkDeclarations(): void {
    for (const check of CHECKS) {
      this.report.attempt(() => {
        check(this.app);
      });
    }
  }

  private async checkDatabase(): Promise<void> {
    const { app, report } = this;
    const finished = Promise.allSettled(
      DATABASE_CHECKS.map(async (check) => {
        try {
          await check(app);
        } catch (error) {
          if (error instanceof DeclarationError) report.error(error);
        }
      }),
    );
    // Under `strict` a finding has to stop the app, so it cannot be left for later.
    if (report.strict) await finished;
    else await withinPatience(finished);
  }
}

async function withinPatience(work: Promise<unknown>): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  await Promise.race([work, new Promise((resolve) => (timer = setTimeout(resolve, PATIENCE)))]);
  clearTimeout(timer);
}
