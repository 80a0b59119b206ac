// Serves feed N at /N, with an ETag, on 127.0.0.1 to 127.0.0.50. At /N?live, each request finds one more entry.
// After a request for /publish, every feed has one new entry, and after the next it is as before.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { feedFor } from './data.js';

const feeds = Array.from({ length: Number(process.argv[2]) }, (_, feed) => ({
  editions: [0, 1].map((offset) => Buffer.from(feedFor(feed, offset))),
  polls: 0,
}));
let edition = 0;

function answer({ url, headers }, response) {
  const number = Number.parseInt(url.slice(1), 10);
  const head = { 'content-type': 'application/rss+xml', etag: `"${edition}"` };
  if (url === '/publish') {
    edition = 1 - edition;
    response.end();
  } else if (url.endsWith('?live')) response.end(feedFor(number, feeds[number].polls++));
  else if (headers['if-none-match'] === head.etag) response.writeHead(304, head).end();
  else response.writeHead(200, head).end(feeds[number].editions[edition]);
}

let port = 0;
for (let host = 1; host <= 50; host++) {
  const server = createServer(answer).listen(port, `127.0.0.${host}`);
  await once(server, 'listening');
  port = server.address().port;
}
console.error(`listening on http://127.0.0.1:${port}`);
