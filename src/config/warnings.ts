import { type Doubt, doubtsOfCondition, doubtsOfPattern, doubtsOfTemplate } from '../expression/doubts.ts';
import { VARIABLES } from '../expression/variables.ts';
import { isRecord } from '../status/json.ts';
import { safed } from '../status/safed.ts';
import { type Component, namesOf } from './component.ts';
import type { Config, Filters } from './load.ts';
import { linesOf, type Problem } from './problems.ts';
import type { Expression } from './reader.ts';

const STATUS_VARIABLES = [
  ...Object.keys(VARIABLES),
  ...'status created_at user content_html enclosures entities extended_entities busybird'.split(' '),
];
const OUTPUT_VARIABLES = ['timeline', 'statuses', 'count', 'omitted'];
/** The `source` of alerts. */
const OWN_SOURCE = 'busybird';

/** Returns warnings about likely mistakes in a valid config, each as `file:line:column: cause`. */
export function warningsOf(config: Config): string[] {
  const problems = [...doubtfulExpressions(config), ...unguardedDrops(config)];
  return linesOf(problems.map((problem) => ({ ...problem, message: config.secrets.redact(problem.message) })));
}

function doubtfulExpressions(config: Config): Problem[] {
  const { source, inputs, expressions } = config;
  const fields = [...inputs, ...filterLists(config).flat()].flatMap(fieldsSetBy);
  const variables = [...STATUS_VARIABLES, ...fields.map(([name]) => name.replace(/\..*/s, ''))];
  const sources = [
    ...inputs.flatMap(({ name, keys }) => [name, keys.was]),
    ...fields.map(([name, value]) => name === 'busybird.source' && safed(value).val('text')),
    OWN_SOURCE,
  ].filter((name) => typeof name === 'string');

  const doubtsOf = ({ format, text, path: [section, , key] }: Expression): Doubt[] => {
    if (format === 'condition') return doubtsOfCondition(text, sources);
    if (format === 'pattern') return doubtsOfPattern(text);
    // An input's templates see the fields of its items, which only the feed knows.
    if (section === 'inputs' && key !== 'filters') return [];
    return doubtsOfTemplate(text, section === 'outputs' ? [...variables, ...OUTPUT_VARIABLES] : variables);
  };
  return expressions.flatMap((expression) =>
    doubtsOf(expression).map(({ message, offset }) => ({
      ...(offset === undefined ? source.locate(expression.path) : source.locateWithin(expression.path, offset)),
      message,
    })),
  );
}

/** The fields that a component's `fields` option sets, each with its dotted path. */
function fieldsSetBy({ options: { fields } }: Component): [string, unknown][] {
  return Object.entries(isRecord(fields) ? fields : {}).flatMap(([name, value]): [string, unknown][] =>
    name === 'busybird' && isRecord(value) ? [['busybird.source', value.source]] : [[name, value]],
  );
}

/** A chain is guarded if every use of it has a `when`, or is in a chain that is guarded itself. */
function unguardedDrops(config: Config): Problem[] {
  const { timelines, inputs, chains } = config;
  const chainsUsedBy = (filters: Filters): string[] =>
    filters.flatMap(({ references }) => namesOf(references, 'chain'));
  const used = chainsUsedBy(filterLists(config).flat());
  const unguarded = new Set([
    ...[...timelines, ...inputs].map(({ filters }) => filters),
    ...[...chains].flatMap(([name, filters]) => (used.includes(name) ? [] : [filters])),
  ]);
  const unconditional = (filters: Filters): Filters => filters.filter(({ keys }) => !keys.when);
  for (const filters of unguarded) {
    for (const name of chainsUsedBy(unconditional(filters))) unguarded.add(chains.get(name) ?? []);
  }
  return unconditional([...unguarded].flat())
    .filter(({ plugin }) => plugin.name === 'drop')
    .map(({ location }) => ({
      ...location,
      message: 'this "drop" has no "when", so it drops every status; if that is meant, write "when: true"',
    }));
}

function filterLists({ timelines, inputs, chains }: Config): Filters[] {
  return [...[...timelines, ...inputs].map(({ filters }) => filters), ...chains.values()];
}
