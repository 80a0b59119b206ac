const CLOCK = /^\d+(?::\d{1,2}){0,2}(?:\.\d+)?$/;
const WORDS = /^(?:PT)?(?:(\d+) ?h[a-z]* ?)?(?:(\d+) ?m[a-z]* ?)?(?:(\d+) ?s[a-z]*)?$/i;

/** Reads how long an episode plays, in whole seconds, from `3723`, `62:03`, `1:02:03`, `45 min` or `PT1H2M3S`. */
export function durationOf(written = ''): number | undefined {
  const text = written.trim();
  const parts = CLOCK.test(text) ? text.split(':') : (WORDS.exec(text)?.slice(1) ?? []);
  const seconds = Math.round(parts.reduce((sum, part = '0') => sum * 60 + Number(part), 0));
  return Number.isSafeInteger(seconds) && seconds > 0 ? seconds : undefined;
}
