import type { Main } from 'busybird';
import {
  articleOf,
  type DroppedStatus,
  type OutputHealth,
  parseDate,
  type SourceHealth,
  type Status,
  truncate,
  variablesOf,
} from 'busybird';
import { html, type Markup } from './markup.ts';

type Fact = Markup | string | false | null | undefined;

export function section(title: string, rows: Markup[], ifEmpty: Markup): Markup {
  return html`<section id="${title.toLowerCase()}"><h2>${title}</h2>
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

/** A later report of a story, below the first. */
export function reportRow(status: Status, main: Main): Markup {
  const created = parseDate(status.created_at);
  const opening = truncate(variablesOf(status).content, 240);
  return html`<li>
    ${facts([feedTitleOf(status, main), created && time(new Date(created.time).toJSON())])}
    ${heading(status)}
    ${opening && html`<p dir="auto">${opening}</p>`}
  </li>`;
}

function heading(status: Status): Markup {
  const { title, link } = articleOf({ ...status, content_html: undefined });
  const text = truncate(title, 300);
  return html`<h3 dir="auto">${link ? html`<a href="${link}" target="_blank" rel="noopener noreferrer">${text}</a>` : text}</h3>`;
}

function feedTitleOf(status: Status, main: Main): string {
  return variablesOf({ ...status, feed: undefined }, undefined, main).feed;
}

/** The script posts the body to the route, and loads the page again. With a `question`, it asks that first. */
export function action(label: string, route: string, body: object, question?: string): Markup {
  return html`<button class="writes" type="button" data-command="act" data-route="${route}"
    data-body="${JSON.stringify(body)}" data-question="${question}">${label}</button>`;
}

/** The script rewrites it as a distance from now. */
export function time(iso: string): Markup {
  return html`<time datetime="${iso}" data-distance>${iso}</time>`;
}
