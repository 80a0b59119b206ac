import type { Command } from 'commander';
import type { DeliveryReport } from '../../runtime/deliveries/delivery-loop.ts';
import { interruption } from '../invocation.ts';
import { withOperations } from '../operations.ts';
import { count, print, printError } from '../output.ts';

export default function retry(program: Command): void {
  program
    .command('retry')
    .description('send again what an output set aside, and end its pause')
    .argument('<output>')
    .action((output: string, _: object, command: Command) =>
      withOperations(command, async (call, engine) => {
        const { count: setAside } = await call('retry', { name: output });
        if (engine) void interruption().then(() => engine.stop());
        const reports = await engine?.deliver([output]);
        if (!reports)
          print(`the running router takes up ${output} again, with ${count(setAside, 'message')} set aside`);
        else if (reportDeliveries(reports) === 0) print('nothing was delivered');
      }),
    );
}

/**
 * Prints what each output delivered and any errors, and returns the number of messages delivered. Sets the exit code to
 * 1 if any output failed.
 */
export function reportDeliveries(reports: DeliveryReport[]): number {
  for (const { output, delivered, error } of reports) {
    // This goes to standard error, because the output may have written the messages to standard output.
    if (delivered > 0) printError(`${count(delivered, 'message')} delivered to ${output}`);
    if (error === undefined) continue;
    printError(`${output}: ${error}`);
    process.exitCode = 1;
  }
  return reports.reduce((sum, { delivered }) => sum + delivered, 0);
}
