export * from '../src/inspector/index.js';
