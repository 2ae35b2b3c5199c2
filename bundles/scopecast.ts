export * as extenders from '../extenders/index.js';
export * from '../src/core/index.js';
export * as filters from '../src/filters/index.js';
export * as writers from '../writers/index.js';
