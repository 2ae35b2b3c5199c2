export { addTime } from '../core/add-time.js';
