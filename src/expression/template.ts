import type * as LiquidModule from 'liquidjs';
import { parseLooseDate } from '../feed/date.ts';
import { stringifyJson } from '../status/json.ts';
import { lazyModule } from '../system/lazy.ts';
import { htmlToText } from '../text/html.ts';
import { plainCaptures } from './captures.ts';

/** A Liquid template: what an option with `format: 'template'` becomes. */
export interface Template {
  /** The template's text, as written in the config. */
  readonly text: string;
  /** Renders the template. `escapeValue` is applied to each output value whose last filter is not `raw` or `json`. */
  render(variables: object, escapeValue?: (text: string) => string): string;
  /** Like `render`, but a template that consists of a single `{{ expression }}` returns the value with its own type. */
  evaluate(variables: object): unknown;
}

const MARKUP = /\{[{%]/;
const LONE_EXPRESSION = /^\s*\{\{-?((?:(?!\}\}).)*?)-?\}\}\s*$/s;

let loaded: { liquid: typeof LiquidModule; engine: LiquidModule.Liquid } | undefined;
/** The escape function of the render in progress. One global is enough, because rendering is synchronous. */
let escaping: ((text: string) => string) | undefined;

/**
 * Compiles a Liquid template. If the text is invalid, throws an error whose `offset` is the position of the mistake.
 */
export function compileTemplate(text: string): Template {
  if (!MARKUP.test(text)) return literalTemplate(text);
  loaded ??= load();
  const { liquid, engine } = loaded;
  const parts = parse(engine, text);
  for (const capture of plainCaptures(liquid, parts)) suspendEscapingIn(capture);
  const source = LONE_EXPRESSION.exec(text)?.[1];
  const expression = source === undefined ? undefined : new liquid.Value(source, engine);

  const render: Template['render'] = (variables, escapeValue) => {
    escaping = escapeValue;
    return engine.renderSync(parts, variables);
  };
  return {
    text,
    render,
    evaluate(variables) {
      if (!expression) return render(variables);
      const context = new liquid.Context(variables, engine.options, { sync: true });
      return liquid.toValue(liquid.toValueSync(expression.value(context, false)));
    },
  };
}

/** Makes a template that always gives this text, even if the text contains Liquid syntax. */
export function literalTemplate(text: string): Template {
  return { text, render: () => text, evaluate: () => text };
}

/** Lists each place where a valid template reads a variable that it does not set itself. */
export function variablesReadBy(text: string): { name: string; offset: number }[] {
  if (!MARKUP.test(text)) return [];
  loaded ??= load();
  const { globals, locals } = loaded.liquid.analyzeSync(parse(loaded.engine, text), { partials: false });
  const startOf = (row: number): number => text.split('\n', row - 1).reduce((sum, line) => sum + line.length + 1, 0);
  return Object.entries(globals)
    .filter(([name]) => !Object.hasOwn(locals, name))
    .flatMap(([name, uses]) => uses.map(({ location: { row, col } }) => ({ name, offset: startOf(row) + col - 1 })));
}

function suspendEscapingIn(capture: LiquidModule.CaptureTag): void {
  const render = capture.render.bind(capture);
  capture.render = function* (context) {
    const outer = escaping;
    escaping = undefined;
    yield* render(context);
    escaping = outer;
  };
}

function parse(engine: LiquidModule.Liquid, text: string): LiquidModule.Template[] {
  try {
    return engine.parse(text);
  } catch (error) {
    const { message, token } = error as LiquidModule.LiquidError;
    throw Object.assign(new Error(message.replace(/, line:\d+, col:\d+$/, '')), { offset: token?.begin });
  }
}

/** Liquid is loaded only for a config that has a template. */
function load(): NonNullable<typeof loaded> {
  const liquid = lazyModule<typeof LiquidModule>('liquidjs')();
  const engine = new liquid.Liquid({
    // Without this, `include` reads files.
    templates: {},
    strictFilters: true,
    timezoneOffset: 0,
    locale: 'en-US',
    memoryLimit: 100_000_000,
    renderLimit: 5000,
    outputEscape: (value: unknown) => (escaping ?? String)(textOf(liquid.toValue(value))),
  });
  engine.registerFilter('json', { raw: true, handler: (value: unknown) => stringifyJson(value ?? null) });
  engine.registerFilter('plain', (html: unknown) => htmlToText(textOf(html)));
  for (const [name, filter] of Object.entries(liquid.filters)) {
    if (name.startsWith('date') && typeof filter === 'function') engine.registerFilter(name, readingUtc(filter));
  }
  return { liquid, engine };
}

type LiquidFilter = Extract<(typeof LiquidModule.filters)[string], (...args: never[]) => unknown>;

/** Wraps a date filter so that a date without a zone is read as UTC. Liquid would use the machine's time zone. */
function readingUtc(filter: LiquidFilter): LiquidFilter {
  return function (value: unknown, ...args: unknown[]) {
    const date = typeof value === 'string' && /\D/.test(value) ? parseLooseDate(value) : undefined;
    return filter.call(this, date ? new Date(date.time) : value, ...args);
  };
}

/** Converts a value to the text that a template outputs for it. */
export function textOf(value: unknown): string {
  if (typeof value === 'string') return value;
  if (Array.isArray(value)) return value.map(textOf).join(', ');
  const isPlainObject =
    typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
  return isPlainObject ? stringifyJson(value) : String(value ?? '');
}
