import type { Pattern } from '../expression/pattern.ts';
import type { Template } from '../expression/template.ts';
import type { Condition } from '../flow/filter.ts';
import type { Endpoint } from '../system/address.ts';

/** A JSON Schema. docs/plugins.md lists its formats; `secret: true` keeps a value out of logs, errors and the API. */
export interface Schema {
  type?: string | readonly string[];
  description?: string;
  default?: unknown;
  enum?: readonly unknown[];
  format?: string;
  secret?: boolean;
  /** The `format` also applies to each text inside a list or a map, at any depth. */
  nested?: boolean;
  properties?: Record<string, Schema>;
  additionalProperties?: boolean | Schema;
  required?: readonly string[];
  items?: Schema;
  anyOf?: readonly Schema[];
  oneOf?: readonly Schema[];
  [keyword: string]: unknown;
}

/**
 * The type that the runtime converts a string to, for each of these formats. Strings in other formats are not
 * converted.
 */
interface Converted {
  duration: number;
  interval: number;
  size: number;
  rate: { count: number; period: number };
  /** Milliseconds since midnight. */
  hours: { start: number; end: number };
  /** An interval, or a cron line. */
  schedule: number | string;
  endpoint: Endpoint;
  template: Template;
  'url-template': Template;
  'header-template': Template;
  condition: Condition;
  pattern: Pattern;
}

interface Scalars {
  string: string;
  number: number;
  integer: number;
  boolean: boolean;
  null: null;
  object: Record<string, unknown>;
  array: unknown[];
}

/** The type of what a schema accepts, once defaults are filled in and formats converted. */
export type OptionsOf<Given> = Given extends { nested: true }
  ? unknown
  : Given extends { format: infer Format extends keyof Converted }
    ? Converted[Format]
    : Given extends { enum: readonly (infer Choice)[] }
      ? Choice
      : Given extends { type: 'array'; items: infer Item }
        ? OptionsOf<Item>[]
        : Given extends { properties: infer Properties }
          ? ObjectOptions<Properties, Given extends { required: readonly (infer Key)[] } ? Key : never>
          : Given extends { additionalProperties: infer Value extends object }
            ? Record<string, OptionsOf<Value>>
            : Given extends { type: infer Names }
              ? Scalars[(Names extends readonly (infer Name)[] ? Name : Names) & keyof Scalars]
              : Given extends { anyOf: readonly (infer Branch)[] } | { oneOf: readonly (infer Branch)[] }
                ? OptionsOf<Branch>
                : unknown;

type ObjectOptions<Properties, Required> = {
  [Key in keyof Properties]?: OptionsOf<Properties[Key]>;
} & {
  [Key in keyof Properties as Properties[Key] extends { default: unknown } ? Key : Key & Required]: OptionsOf<
    Properties[Key]
  >;
};
