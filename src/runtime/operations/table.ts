import type { Operation } from '../../plugin/operation.ts';
import type { OptionsOf } from '../../plugin/options.ts';
import { BadInputError } from '../../status/errors.ts';
import { unknown } from '../../text/unknown.ts';
import * as health from './health.ts';
import * as history from './history.ts';
import { readInput } from './input.ts';
import * as marking from './marking.ts';
import type { Workbench } from './operation.ts';
import * as reading from './reading.ts';
import * as rules from './rules.ts';
import * as sending from './send.ts';
import * as steering from './steering.ts';
import * as subscribing from './subscribing.ts';

/** Each export of these modules is an operation of that name. */
const TABLE = { ...reading, ...marking, ...history, ...health, ...subscribing, ...rules, ...sending, ...steering };

/** An operation with any input and answer. */
type AnyDefinition = Omit<Operation, 'name'> & { run(input: never, workbench: Workbench): Promise<object> };
type OperationTable = typeof TABLE;
type Types = {
  [Name in keyof OperationTable]: {
    input: Partial<OptionsOf<OperationTable[Name]['input']>>;
    answer: Awaited<ReturnType<OperationTable[Name]['run']>>;
  };
};

declare module '../../plugin/operation.ts' {
  interface OperationTypes extends Types {}
}

export const OPERATIONS: readonly Operation[] = Object.entries<AnyDefinition>(TABLE).map(
  ([name, { run: _, ...described }]) => ({
    name,
    ...described,
  }),
);

export async function runOperation(name: string, input: unknown, workbench: Workbench): Promise<object> {
  if (!Object.hasOwn(TABLE, name)) throw new BadInputError(unknown('operation', name, Object.keys(TABLE)));
  const definition: AnyDefinition = TABLE[name as keyof OperationTable];
  try {
    return await definition.run(readInput(definition.input, input) as never, workbench);
  } catch (error) {
    // Every interface shows the message to its caller, so secrets are redacted here.
    if (error instanceof Error) Reflect.set(error, 'message', workbench.config.secrets.redact(error.message));
    throw error;
  }
}
