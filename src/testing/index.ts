export { createRecorder, type EventQuery, type Recorder } from './recorder.js';
