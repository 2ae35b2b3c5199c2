import { deliver } from './deliver.js';

export default {
  async test(_controller, env) {
    if (!(await deliver(env.ENDPOINT, 'workerd').flush())) throw new Error('Not flushed');
  },
};
