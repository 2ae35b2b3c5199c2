export { consoleWriter } from './console.js';
export { type EmitterWriterOptions, emitterWriter } from './emitter.js';
export { fanOut } from './fan-out.js';
export { filtered } from './filtered.js';
export { type HttpTransportOptions, httpTransport } from './http/transport.js';
export { shisellMixpanelWriter as mixpanelWriter } from './vendors/mixpanel/shisell-writer.js';
