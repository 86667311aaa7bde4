import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException, Inject } from '@nestjs/common';
import { ApiError } from '../common/errors.js';
import { Responder } from './responder.js';

/** Answers the library's own errors, wherever in the app they are thrown. */
@Catch(ApiError)
export class ApiErrorFilter implements ExceptionFilter {
  constructor(@Inject(Responder) private readonly responder: Responder) {}

  async catch(error: ApiError | HttpException, host: ArgumentsHost): Promise<void> {
    if (host.getType() !== 'http') throw error;
    const http = host.switchToHttp();
    await this.responder.fail(http.getRequest(), http.getResponse(), error);
  }
}

/** Answers Nest's exceptions too, such as a guard's, on the routes that use the library. */
@Catch(ApiError, HttpException)
export class RouteErrorFilter extends ApiErrorFilter {}
