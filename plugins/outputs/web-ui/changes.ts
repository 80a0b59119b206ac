import { setImmediate } from 'node:timers/promises';
import { articleOf, type Explanation, type Status, variablesOf } from 'busybird';
import { html, type Markup } from './markup.ts';
import { restoreButton, time } from './rows.ts';
import { wordDiff } from './word-diff.ts';

const NONE_LEFT = html`<p>Its earlier versions have been restored, or are no longer kept.</p>`;
const INVISIBLE = html`<p>The words are the same. Something else changed, such as a picture or the markup.</p>`;

/** Renders what each edit of a status changed. `replaced` holds the status's earlier versions, the latest first. */
export async function changesOf(status: Status, replaced: Explanation[]): Promise<Markup> {
  const edits: Markup[] = [];
  let after = partsOf(status);
  for (const version of replaced) {
    const before = partsOf(version.status);
    edits.push(html`<li>
      <p class="when"><span>Edited ${time(new Date(version.time).toJSON())}</span>
        ${restoreButton('Restore the earlier version', version)}</p>
      ${await differences(before, after)}
    </li>`);
    after = before;
    // A status may have dozens of long versions, and other requests should not wait for them all.
    await setImmediate();
  }
  return edits.length > 0 ? html`<ul>${edits}</ul>` : NONE_LEFT;
}

/** The parts of a status that are compared, as plain texts, by their labels. */
function partsOf(status: Status): Record<string, string> {
  const { text, content, link, author } = variablesOf(status);
  const { files } = articleOf({ ...status, content_html: undefined });
  return { Title: text, Content: content, Link: link, Author: author, Files: files.map(({ url }) => url).join(' ') };
}

async function differences(before: Record<string, string>, after: Record<string, string>): Promise<Markup> {
  const rows: Markup[] = [];
  for (const [label, old] of Object.entries(before)) {
    const current = after[label] ?? '';
    if (old !== current) rows.push(html`<dt>${label}</dt><dd dir="auto">${await wordDiff(old, current)}</dd>`);
  }
  return rows.length > 0 ? html`<dl>${rows}</dl>` : INVISIBLE;
}
