export { createInspector, type Inspector, type InspectorOptions, type WatchOptions } from './inspector.js';
