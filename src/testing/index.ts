export { TestClock } from './clock.ts';
export { type ConformanceCase, storageConformance } from './conformance/suite.ts';
export { type HarnessOptions, runFilter, runInput, runOutput } from './harness.ts';
