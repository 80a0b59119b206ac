import { LAZY_SOURCES } from '../image-source.ts';
import { resolveShownLink } from '../links.ts';
import type { Repair } from './repair.ts';
import { type Element, element, type Node, replaceElements } from './tree.ts';

const FRAMES = new Set(['iframe', 'amp-iframe', 'frame', 'embed', 'object']);
const YOUTUBE = 'https://www.youtube.com/watch?v=';
const VIMEO = 'https://vimeo.com/';
/** Custom elements that identify a video by its id, with the URL prefix of the video's page. */
const PLAYERS = new Map([
  ['lite-youtube', YOUTUBE],
  ['amp-youtube', YOUTUBE],
  ['lite-vimeo', VIMEO],
  ['amp-vimeo', VIMEO],
]);

/** Turns each embedded video, map or page into a link to it, so that nothing loads before a click. */
export const embeds: Repair = {
  trigger: /<(?:i?frame|embed|object|lite-|amp-)/i,
  apply(nodes, { address }) {
    const links = new Set<Node>();
    return replaceElements(nodes, (embed) => {
      if (!FRAMES.has(embed.name) && !PLAYERS.has(embed.name)) return embed;
      const url = addressesOf(embed)
        .map((given) => resolveShownLink(given, address))
        .find(Boolean);
      if (!url || isTracker(embed)) return embed.children;
      const link = linkTo(url, embed.attributes.get('title') ?? embed.attributes.get('playlabel'));
      links.add(link);
      if (embed.isUnclosed) return [link, ...embed.children];
      // A frame's children are only a notice for old browsers, so they are dropped. An object's children are the same
      // embed again, which is dropped, or fallback content, which is kept.
      return embed.name === 'object' ? [link, ...embed.children.filter((child) => !links.has(child))] : link;
    });
  },
};

function addressesOf({ name, attributes, children }: Element): (string | undefined)[] {
  const player = PLAYERS.get(name);
  const video = attributes.get('videoid') ?? attributes.get('data-videoid');
  if (player) return [video && player + encodeURIComponent(video)];
  const parameters = children
    .filter((child) => typeof child !== 'string')
    .filter((child) => child.name === 'param' && /^(?:movie|src|url)$/i.test(child.attributes.get('name') ?? ''));
  return [
    ...[...LAZY_SOURCES, 'src', 'data'].map((source) => attributes.get(source)),
    ...parameters.map((parameter) => parameter.attributes.get('value')),
  ];
}

function isTracker({ attributes }: Element): boolean {
  return ['width', 'height'].every((side) => /^[01](?:px)?$/.test(attributes.get(side) ?? ''));
}

/**
 * Builds the link that replaces an embed. The label always shows the host, because the publisher's title may mislead.
 */
function linkTo(url: string, title: string | undefined): Element {
  const label = `${title?.trim() || 'Embedded content'} (${URL.parse(url)?.hostname ?? url})`;
  return element('div', {}, [element('a', { href: url }, [label])]);
}
