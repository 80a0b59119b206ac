import { type Context, defineOutput } from 'busybird';
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';

const SECONDS = [0.001, 0.01, 0.1, 0.5, 2, 10, 30];

/**
 * The default process metrics start observers that cannot be stopped, so their registry is created once and survives
 * reloads.
 */
let processMetrics: Registry | undefined;

export default defineOutput({
  name: 'metrics',
  description: 'Serves figures for Prometheus at `/metrics`.',
  details: '`docs/operations.md` lists them. With a token, give Prometheus the read token as its bearer token.',
  example: 'type: metrics',
  create(_, context) {
    const registry = new Registry();
    countEvents(registry, context);
    gaugeState(registry, context);
    return {
      routes(app) {
        if (!processMetrics) {
          processMetrics = new Registry();
          collectDefaultMetrics({ register: processMetrics, eventLoopMonitoringPrecision: 100 });
        }
        const all = Registry.merge([registry, processMetrics]);
        app.get('/metrics', async (_, reply) => reply.type(all.contentType).send(await all.metrics()));
      },
    };
  },
});

function countEvents(registry: Registry, { router, signal }: Context): void {
  const counterConfig = (
    name: string,
    help: string,
    labelNames: string[],
  ): ConstructorParameters<typeof Counter>[0] => ({
    name: `busybird_${name}`,
    help,
    labelNames,
    registers: [registry],
  });
  const timing = (name: string, help: string, labelNames: string[]): Histogram =>
    new Histogram({
      name: `busybird_${name}_duration_seconds`,
      help,
      labelNames,
      buckets: SECONDS,
      registers: [registry],
    });
  const polls = new Counter(counterConfig('polls_total', 'Polls, by how they ended.', ['input', 'result']));
  const drops = new Counter(
    counterConfig('filter_drops_total', 'Statuses that a filter took out.', ['scope', 'filter']),
  );
  const pollTime = timing('poll', 'How long a poll took, storing included.', ['input']);
  const filterTime = timing('filter', 'How long a filter took over a batch.', ['scope', 'filter']);

  const subscription = router.measurements.subscribe((measured) => {
    const seconds = measured.duration / 1000;
    if (measured.kind === 'poll') {
      polls.inc({ input: measured.input, result: measured.failed ? 'error' : 'ok' });
      pollTime.observe({ input: measured.input }, seconds);
    } else if (measured.kind === 'filter') {
      const labels = { scope: measured.scope, filter: measured.filter };
      drops.inc(labels, measured.dropped);
      filterTime.observe(labels, seconds);
    }
  });
  signal.addEventListener('abort', () => subscription.unsubscribe());
}

function gaugeState(registry: Registry, { main, router }: Context): void {
  const gauge = (
    name: string,
    help: string,
    labelNames: string[],
    read: (gauge: Gauge) => Promise<void> | void,
  ): Gauge =>
    new Gauge({
      name: `busybird_${name}`,
      help,
      labelNames,
      registers: [registry],
      collect() {
        this.reset();
        return read(this);
      },
    });
  gauge('unacked_statuses', 'Statuses that are not acked.', ['timeline'], async (metric) => {
    for (const timeline of main.getAllTimelines())
      metric.labels(timeline.name).set((await timeline.getUnackedCounts()).total);
  });
  gauge('queue_depth', 'Batches that are in a timeline’s filters, or wait for them.', ['timeline'], (metric) => {
    for (const { name, pendingBatches } of main.getAllTimelines()) metric.labels(name).set(pendingBatches);
  });
  gauge('output_backlog', 'Statuses that an output has yet to deliver.', ['output'], async (metric) => {
    for (const { output, backlog } of await router.getOutputs()) metric.labels(output).set(backlog);
  });
  gauge('failing_sources', 'Sources whose last poll or connection failed.', ['input'], async (metric) => {
    for (const { input, failures } of await router.getInputs()) metric.labels(input).inc(failures > 0 ? 1 : 0);
  });
}
