export { type Consent, type ConsentChoices, createConsent, type GateOptions } from './consent.js';
