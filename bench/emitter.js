// Emit cost beside eventemitter3 and event-kit.
import eventKit from 'event-kit';
import EventEmitter3 from 'eventemitter3';
import { Emitter } from 'scopecast/events';
import { compare, runCases, timeCall } from './support/compare.js';

const EMITS = 1000;

function withListeners(emitter, count) {
  const totals = new Int32Array(count);
  for (let index = 0; index < count; index++) emitter.on('change', (value) => (totals[index] += value));
  emitter.on('other', () => {});
  return emitter;
}

const emitCase = (count) => () => {
  const [ours, three, kit] = [new Emitter(), new EventEmitter3(), new eventKit.Emitter()].map((each) =>
    withListeners(each, count),
  );
  const handlers = three.listeners('change');
  // A loop each, so that no call site sees two libraries.
  const contenders = {
    scopecast() {
      for (let n = 0; n < EMITS; n++) ours.emit('change', n);
    },
    eventemitter3() {
      for (let n = 0; n < EMITS; n++) three.emit('change', n);
    },
    'event-kit'() {
      for (let n = 0; n < EMITS; n++) kit.emit('change', n);
    },
    'the handlers alone'() {
      for (let n = 0; n < EMITS; n++) for (let index = 0; index < count; index++) handlers[index](n);
    },
  };
  return compare(`emit to ${count}`, contenders, { time: async (call) => (await timeCall(call)) / EMITS });
};

await runCases({ one: emitCase(1), five: emitCase(5) });
