import type { Environment } from '@marcbachmann/cel-js';

const OPERATORS: Record<string, (a: number, b: number) => number> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
};

/**
 * Allows arithmetic between ints and doubles. CEL keeps the two types apart, but JSON does not: a field that is 2 in
 * one status may be 2.5 in the next.
 */
export function mixNumbers(cel: Environment): void {
  for (const [operator, apply] of Object.entries(OPERATORS)) {
    cel.registerOperator(`int ${operator} double: double`, (a: bigint, b: number) => apply(Number(a), b));
    cel.registerOperator(`double ${operator} int: double`, (a: number, b: bigint) => apply(a, Number(b)));
  }
  cel.registerOperator('double % double', (a: number, b: number) => a % b);
  // Comparing the bigint directly is exact, whereas converting a long integer to a double would round it.
  cel.registerOperator('int == double', (a: bigint, b: number) => a <= b && a >= b);
}
