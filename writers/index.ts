export { consoleWriter } from './console.js';
export { shisellMixpanelWriter as mixpanelWriter } from './vendors/mixpanel/shisell-writer.js';
