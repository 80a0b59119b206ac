import { RUNTIME_KEYS } from '../config/runtime-keys.ts';
import type { Plugin, PluginKind } from '../plugin/contract.ts';
import type { Schema } from '../plugin/options.ts';

/** The reference page of one kind of plugin, in Markdown. */
export function referencePage(kind: PluginKind, plugins: Plugin[]): string {
  const common = optionTable(RUNTIME_KEYS[kind]);
  return [
    `# ${kind[0]?.toUpperCase()}${kind.slice(1)}s`,
    '<!-- `npm run docs` writes this page from the schemas of the plugins. -->',
    plugins.map(({ name, description }) => `- [\`${name}\`](#${name}): ${description}`).join('\n'),
    ...(common ? [`## Keys of every ${kind === 'output' ? 'output that delivers' : kind}`, common] : []),
    ...plugins.map(describePlugin),
  ]
    .join('\n\n')
    .concat('\n');
}

/** One plugin's section of the reference. */
export function describePlugin({ name, description, details, example, options = {}, defaults = {} }: Plugin): string {
  const own = Object.entries(defaults).map(([key, value]) => `\`${key}: ${value}\``);
  return [
    `## ${name}`,
    description,
    details,
    example && `\`\`\`yaml\n${example}\n\`\`\``,
    optionTable(options),
    own.length > 0 && `Its own defaults: ${own.join(', ')}.`,
  ]
    .filter(Boolean)
    .join('\n\n');
}

function optionTable(schema: Schema): string | undefined {
  const rows = rowsOf(schema, '').map((cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`);
  return rows.length > 0
    ? ['| Key | Type | Default | Meaning |', '| --- | --- | --- | --- |', ...rows].join('\n')
    : undefined;
}

function rowsOf({ properties = {}, required = [] }: Schema, prefix: string): string[][] {
  return Object.entries(properties).flatMap(([key, schema]) => {
    const row = [
      `\`${prefix}${key}\``,
      typeOf(schema),
      required.includes(key) ? 'required' : defaultOf(schema),
      schema.description ?? '',
    ];
    const inner = rowsOf(schema, `${prefix}${key}.`).filter((cells) => cells.at(-1));
    return [...(inner.length > 0 && !schema.description ? [] : [row]), ...inner];
  });
}

function typeOf(schema: Schema): string {
  if (schema.enum) return schema.enum.map((choice) => `\`${choice}\``).join(', ');
  if (schema.type === 'array') return schema.items ? `list of ${typeOf(schema.items)}` : 'list';
  const name = schema.format ?? (schema.type ? [schema.type].flat() : (schema.anyOf ?? []).map(typeOf)).join(' or ');
  return `${name.replace('interval', 'duration').replace('object', 'map')}${schema.secret ? ', secret' : ''}`;
}

function defaultOf({ default: value }: Schema): string {
  const text = typeof value === 'string' ? value : (JSON.stringify(value) ?? '');
  return ['', '[]', '{}'].includes(text) ? '' : `\`${text.replaceAll('\n', '\\n')}\``;
}
