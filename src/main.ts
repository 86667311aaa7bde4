import { Logger } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { AppModule } from './app.module.js';
import { readConfig } from './config.js';
import { setUp } from './set-up.js';

const config = readConfig(process.env);
const app = setUp(await NestFactory.create(AppModule.register(config)));
await app.enableShutdownHooks().listen(config.port, config.host);

const url = await app.getUrl();
Logger.log(`The API is at ${url}/api/v1, and its Swagger UI at ${url}/api/docs`, 'Demo');
