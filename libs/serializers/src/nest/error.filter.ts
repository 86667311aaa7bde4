import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException } from '@nestjs/common';
import { ApiError } from '../common/errors.js';
import { Responder } from './responder.js';
import { FromModule, required } from './without-module.js';

/** Nothing throws this. */
class NoError extends Error {}

@Catch(NoError)
class IdleFilter implements ExceptionFilter {
  catch(error: NoError): void {
    throw error;
  }
}

/** Answers our own errors, on any route of the app. */
@Catch(ApiError)
export class ApiErrorFilter implements ExceptionFilter {
  constructor(@FromModule(Responder) private readonly responder: Responder | undefined) {
    // A filter cannot pass an error on to the next, and decorators have placed this one before any option was known.
    // Nest asks an instance's prototype what it catches.
    if (responder?.handlesErrors === false) Object.setPrototypeOf(this, IdleFilter.prototype);
  }

  onModuleInit(): void {
    required(this.responder);
  }

  async catch(error: HttpException, host: ArgumentsHost): Promise<void> {
    if (host.getType() !== 'http') throw error;
    const http = host.switchToHttp();
    await required(this.responder).fail(http.getRequest(), http.getResponse(), error);
  }
}

/** Answers Nest's exceptions too, such as a guard's, on the routes that use the library. */
@Catch(HttpException)
export class RouteErrorFilter extends ApiErrorFilter {
  // Nest does not see that an inherited parameter is optional.
  constructor(@FromModule(Responder) responder: Responder | undefined) {
    super(responder);
  }
}
