export { TestClock } from '../system/test-clock.ts';
export { type ConformanceCase, storageConformance } from './conformance/suite.ts';
export { type RunningFilter, runFilter, startFilter } from './filters.ts';
export { type HarnessOptions, runInput, runOutput } from './harness.ts';
