import { expect, test } from 'vitest';
import { singleBody } from '../../../plugins/outputs/email/layout.ts';

test('the title, the byline and the content each take the direction of their own words', () => {
  const { html } = singleBody({ text: 'סירה חדשה', author: 'Harbour', content_html: '<p>שלום</p>' });
  expect(html).toBe(
    '<h3 dir="auto">סירה חדשה</h3><p dir="auto"><small>Harbour</small></p><div dir="auto"><p>שלום</p></div>',
  );
});
