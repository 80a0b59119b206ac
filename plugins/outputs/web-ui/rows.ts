import type { Main } from 'busybird';
import {
  articleOf,
  type DroppedStatus,
  type Explanation,
  type HeldStatus,
  type OutputHealth,
  type SourceHealth,
  type Status,
  truncate,
  variablesOf,
} from 'busybird';
import { html, type Markup } from './markup.ts';

type Fact = Markup | string | false | null | undefined;

/** Labels for the outcomes of `why` in which a feed listed an entry or a version that no stored status shows. */
export const LEFT_OUT: Partial<Record<Explanation['outcome'], string>> = {
  replaced: 'replaced by an edit',
  repeated: 'taken for a repeat',
  ignored: 'an edit that was ignored',
};

export function section(title: string, rows: Markup[], ifEmpty: Markup): Markup {
  return html`<section id="${title.toLowerCase().replaceAll(' ', '-')}"><h2>${title}</h2>
    <ul class="rows">${rows}</ul><p class="empty">${ifEmpty}</p>
  </section>`;
}

export function facts(all: Fact[]): Markup {
  return html`<p class="facts">${all.map((fact) => fact && html`<span>${fact}</span>`)}</p>`;
}

export function healthRow(
  name: Markup | string,
  { state, last_success, last_error, failures }: SourceHealth | OutputHealth,
  details: Fact[],
  button: Markup | false,
): Markup {
  return html`<li><div>
    <h3>${name} <span class="state ${state}">${state}</span></h3>
    ${facts([...details, last_success && html`last success ${time(last_success)}`])}
    ${failures > 0 && html`<p class="fault">${last_error}</p>`}
  </div>${button}</li>`;
}

export function dropRow({ timeline, status, reason, dropped_at }: DroppedStatus, main: Main): Markup {
  return html`<li><div>
    ${heading(status)}
    ${facts([timeline, feedTitleOf(status, main), time(dropped_at)])}
    <p class="reason">${reason}</p>
  </div>${action('Restore', 'restore', { timeline, ids: [status.id] })}</li>`;
}

/** A status that waits in a window, as `getHeld` or `why` gives it. */
export function heldRow({ timeline, status, filter, until }: HeldStatus | Explanation, main: Main): Markup {
  return html`<li><div>
    ${heading(status)}
    ${facts([timeline, feedTitleOf(status, main), `held by “${filter}”`, until && html`due ${time(until)}`])}
  </div></li>`;
}

/**
 * Renders an earlier version, a repeat or an ignored edit. The start of its content is shown, to tell it from others
 * with the same title.
 */
export function leftOutRow(record: Explanation): Markup {
  const { timeline, status, feed, outcome, story } = record;
  const opening = openingOf(status);
  return html`<li><div>
    ${heading(status)}
    ${facts([timeline, feed, html`${LEFT_OUT[outcome]} ${time(new Date(record.time).toJSON())}`])}
    ${opening && html`<p class="summary" dir="auto">${opening}</p>`}
    <p class="reason">${story.at(-1)}</p>
  </div>${restoreButton('Restore', record)}</li>`;
}

export function restoreButton(label: string, { timeline, restore_id }: Explanation): Markup | false {
  return restore_id !== undefined && action(label, 'restore', { timeline, ids: [restore_id] });
}

export function heading(status: Status): Markup {
  const { title, link } = articleOf({ ...status, content_html: undefined });
  const text = truncate(title, 300);
  return html`<h3 dir="auto">${link ? html`<a href="${link}" target="_blank" rel="noopener noreferrer">${text}</a>` : text}</h3>`;
}

function openingOf(status: Status): string {
  return truncate(variablesOf(status).content, 240);
}

function feedTitleOf(status: Status, main: Main): string {
  return variablesOf({ ...status, feed: undefined }, undefined, main).feed;
}

/**
 * Renders a button. The browser script posts `body` to `route` and reloads the page, after asking the user to confirm
 * `question` if one is given.
 */
export function action(label: string, route: string, body: object, question?: string): Markup {
  return html`<button class="writes" type="button" data-command="act" data-route="${route}"
    data-body="${JSON.stringify(body)}" data-question="${question}">${label}</button>`;
}

/** Renders a time, which the browser script rewrites as a relative time such as "3 hours ago". */
export function time(iso: string): Markup {
  return html`<time datetime="${iso}" data-distance>${iso}</time>`;
}
