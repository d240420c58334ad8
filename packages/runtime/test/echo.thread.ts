import { parentPort, workerData } from 'node:worker_threads';
import { messageOf } from '#errors';

parentPort?.postMessage(messageOf(new Error(`Hello, ${workerData as string}`)));
