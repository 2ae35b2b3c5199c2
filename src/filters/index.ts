export { addTime } from '../core/add-time.js';
export { type RedactOptions, redact } from './redact.js';
export { type SampleOptions, sample } from './sample.js';
