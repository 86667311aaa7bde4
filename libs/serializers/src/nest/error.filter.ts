import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException, Inject } from '@nestjs/common';
import { ApiError } from '../common/errors.js';
import { Responder } from './responder.js';

/** For the whole app: our own errors, wherever they are thrown. */
@Catch(ApiError)
export class ApiErrorFilter implements ExceptionFilter {
  constructor(@Inject(Responder) private readonly responder: Responder) {}

  async catch(error: ApiError | HttpException, host: ArgumentsHost): Promise<void> {
    if (host.getType() !== 'http') throw error;
    const http = host.switchToHttp();
    await this.responder.fail(http.getRequest(), http.getResponse(), error);
  }
}

/** For routes that use something of ours: Nest's exceptions too, such as a guard's. */
@Catch(ApiError, HttpException)
export class RouteErrorFilter extends ApiErrorFilter {}
