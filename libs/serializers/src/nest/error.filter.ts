import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException, Inject } from '@nestjs/common';
import { ApiError } from '../common/errors.js';
import { Responder } from './responder.js';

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
  constructor(@Inject(Responder) private readonly responder: Responder) {
    // A filter cannot pass an error on to the next, and decorators have placed this one before any option was known.
    // Nest asks an instance's prototype what it catches.
    if (!responder.handlesErrors) Object.setPrototypeOf(this, IdleFilter.prototype);
  }

  async catch(error: HttpException, host: ArgumentsHost): Promise<void> {
    if (host.getType() !== 'http') throw error;
    const http = host.switchToHttp();
    await this.responder.fail(http.getRequest(), http.getResponse(), error);
  }
}

/** Answers Nest's exceptions too, such as a guard's, on the routes that use the library. */
@Catch(HttpException)
export class RouteErrorFilter extends ApiErrorFilter {}
