import type * as LiquidModule from 'liquidjs';
import { parseLooseDate } from '../feed/date.ts';
import { stringifyJson } from '../status/json.ts';
import { lazyModule } from '../system/lazy.ts';
import { htmlToText } from '../text/html.ts';
import { plainCaptures } from './captures.ts';

/** A Liquid template: what an option with `format: 'template'` becomes. */
export interface Template {
  /** As the config has it. */
  readonly text: string;
  /** `escapeValue` is applied to each value that the template puts out, unless it ends with `raw` or `json`. */
  render(variables: object, escapeValue?: (text: string) => string): string;
  /** As `render`, but a template that is one `{{ expression }}` and no more gives that value, of whatever type. */
  evaluate(variables: object): unknown;
}

const MARKUP = /\{[{%]/;
const LONE_EXPRESSION = /^\s*\{\{-?((?:(?!\}\}).)*?)-?\}\}\s*$/s;

let loaded: { liquid: typeof LiquidModule; engine: LiquidModule.Liquid } | undefined;
/** Rendering is synchronous, so there is one escape in force at a time. */
let escaping: ((text: string) => string) | undefined;

/** Throws an error with the `offset` of the fault if the text is no template. */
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

/** A template that gives this text, whatever is in it. */
export function literalTemplate(text: string): Template {
  return { text, render: () => text, evaluate: () => text };
}

/** Where a sound template reads a variable that it does not set itself. */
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

/** Liquid would read a date that names no zone in the machine's own. */
function readingUtc(filter: LiquidFilter): LiquidFilter {
  return function (value: unknown, ...args: unknown[]) {
    const date = typeof value === 'string' && /\D/.test(value) ? parseLooseDate(value) : undefined;
    return filter.call(this, date ? new Date(date.time) : value, ...args);
  };
}

/** A value as a template shows it. */
export function textOf(value: unknown): string {
  if (typeof value === 'string') return value;
  if (Array.isArray(value)) return value.map(textOf).join(', ');
  const isPlainObject =
    typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
  return isPlainObject ? stringifyJson(value) : String(value ?? '');
}
