export interface Location {
  file: string;
  line: number;
  column: number;
}

export interface Problem extends Location {
  message: string;
}

/** All that is wrong with a config, one `file:line:column: cause` to a line. */
export class ConfigError extends Error {
  override readonly name = 'ConfigError';

  constructor(problems: Problem[]) {
    const lines = problems
      .toSorted((a, b) => a.line - b.line || a.column - b.column)
      .map((problem) => `${placeOf(problem)}: ${problem.message}`);
    super([...new Set(lines)].join('\n'));
  }
}

export function placeOf({ file, line, column }: Location): string {
  return `${file}:${line}:${column}`;
}
