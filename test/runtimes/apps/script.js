import { deliver } from './deliver.js';

const [endpoint, name, ending] = process.argv.slice(2);
const analytics = deliver(endpoint, name);
if (ending === 'flush' && !(await analytics.flush())) throw new Error('Not flushed');
