import type { FastifyReply } from 'fastify';

const COOKIE = 'busybird_choices';
const COOKIE_LIFE = 400 * 86_400;

/** The user's display options for lists, with their labels. Each is off by default. */
export const CHOICES = { unread: 'Unread only', best: 'Best first', oldest: 'Oldest first', compact: 'Compact' };
export type ViewChoice = keyof typeof CHOICES;
export type Choices = Record<ViewChoice, boolean>;
const ORDERS: ViewChoice[] = ['best', 'oldest'];

/**
 * Returns the display options. An option in the address, as in `?oldest=1`, overrides the cookie and is saved in it.
 */
export function choicesOf(reply: FastifyReply): Choices {
  const { headers, query, basePath } = reply.request;
  const remembered = new RegExp(`(?:^|;) *${COOKIE}=([\\w.]*)`).exec(headers.cookie ?? '')?.[1] ?? '';
  const asked = query as Record<string, unknown>;
  const isOn = (choice: ViewChoice): boolean => {
    if (asked[choice] !== undefined) return asked[choice] === '1';
    // A list has only one order, so choosing one order turns the other off.
    if (ORDERS.includes(choice) && ORDERS.some((order) => asked[order] === '1')) return false;
    return remembered.split('.').includes(choice);
  };
  const on = (Object.keys(CHOICES) as ViewChoice[]).filter(isOn).join('.');
  if (on !== remembered)
    reply.header('set-cookie', `${COOKIE}=${on}; Max-Age=${COOKIE_LIFE}; Path=${basePath}/; HttpOnly; SameSite=Lax`);
  return { unread: isOn('unread'), best: isOn('best'), oldest: isOn('oldest'), compact: isOn('compact') };
}

export function orderOf({ best, oldest }: Choices): 'level' | 'oldest' | undefined {
  return best ? 'level' : oldest ? 'oldest' : undefined;
}
