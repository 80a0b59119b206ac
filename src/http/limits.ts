/** What the shared server allows. docs/limits.md lists these with all the others. */
export const LIMITS = {
  bodySize: 20_000_000,
  messageSize: 1_000_000,
};
