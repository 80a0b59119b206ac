// Loaded with `--import`, this lets a plugin block the process until the stall watch has seen it do so, however busy the
// machine is. The watch takes each sample with `Error.captureStackTrace`, which it calls from an interrupt.
const ENOUGH_SAMPLES = 10;

// Optimised code does not expect an interrupt to change a plain variable.
const samples = new Int32Array(new SharedArrayBuffer(4));
const capture = Error.captureStackTrace;
Error.captureStackTrace = (holder, above) => {
  Atomics.add(samples, 0, 1);
  capture(holder, above ?? Error.captureStackTrace);
};

globalThis.repeatUntilSampled = (step) => {
  const end = Atomics.load(samples, 0) + ENOUGH_SAMPLES;
  while (Atomics.load(samples, 0) < end) step();
};
