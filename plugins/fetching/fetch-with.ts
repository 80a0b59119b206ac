/** The schema of the `fetch_with` option, whose value is passed to the HTTP client as a request's `command`. */
export const FETCH_WITH_OPTION = {
  type: 'array',
  items: { type: 'string' },
  minItems: 1,
  description:
    'A command that prints the page, in place of a request. The argument `"{url}"` is its address. See [sites](../sites.md#blocked-and-script-only-sites).',
} as const;

/**
 * Throws unless every `{url}` is a whole argument. Inside a longer argument, such as a shell script, a link could be
 * run as code.
 */
export function checkFetchWith(command: string[] = []): void {
  const misplaced = command.find((word, index) => word.includes('{url}') && (index === 0 || word !== '{url}'));
  if (misplaced !== undefined)
    throw new Error('"fetch_with" is a list of a program and its arguments, and "{url}" must be one whole argument');
}
