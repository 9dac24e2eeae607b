import { toHandler } from 'cdk-lambda-api/runtime';
import app from './hono.mjs';

export const handler = toHandler(app);
