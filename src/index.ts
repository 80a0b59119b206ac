/** The public API, with its core first. `npm run docs` lists it under these headings, in docs/reference/api.md. */

// The core: a router and its timelines

export { Flow, type FlowOptions } from './flow/flow.ts';
export type { Router } from './plugin/router.ts';
/** The table of operations declares the types of `router.call`. This empty export makes them visible to users. */
export type {} from './runtime/operations/table.ts';
export { type Runtime, type RuntimeOptions, startRuntime } from './runtime/router/start.ts';
export type { Status, StoredStatus } from './status/status.ts';
export type { StatusStorage } from './storage/contract.ts';
export { LmdbStorage } from './storage/lmdb/lmdb-storage.ts';
export { MemoryStorage } from './storage/memory.ts';
export { Main } from './timeline/main.ts';
export { type PageArgs, Timeline, type TimelineOptions } from './timeline/timeline.ts';

// The core: writing a plugin

export type { Pattern } from './expression/pattern.ts';
export type { Template } from './expression/template.ts';
export type { Condition } from './flow/filter.ts';
export { inWindows } from './flow/in-windows.ts';
export { mapWithMemory } from './flow/memory.ts';
export { keepStatus, mapBatch, mapStatus } from './flow/operators.ts';
export type { HttpClient } from './http/client/contract.ts';
export { HttpError } from './http/client/response.ts';
export {
  type Context,
  type Deliverer,
  type Delivery,
  defineFilter,
  defineInput,
  defineOutput,
  defineStorage,
  type Emit,
  type Plugin,
  type Poller,
} from './plugin/contract.ts';
export { DeliveryError } from './plugin/delivery-error.ts';
export { BadInputError } from './status/errors.ts';
export { levelOf, withBusybird } from './status/status.ts';
export type { State } from './storage/state.ts';
export type { Clock } from './system/clock.ts';
export type { Logger } from './system/log.ts';

// Queries and callbacks

export type { Query } from './query/query.ts';
export { futureOf } from './system/future.ts';

// Statuses

export { formatDate, parseDate } from './status/date.ts';
export { demote } from './status/demote.ts';
export { type Segment, splitWithEntities } from './status/entities.ts';
export { normalizeStatus } from './status/normalize.ts';
export { sortStatuses } from './status/order.ts';
export { safed } from './status/safed.ts';
export { isAcked, isStarred } from './status/status.ts';
export { foldStories } from './status/stories.ts';

// Storage

export type {
  AckArgs,
  AckState,
  Arrival,
  ArrivalArgs,
  GetArgs,
  Origin,
  PutArgs,
  StateEntry,
  UnackedCounts,
} from './storage/contract.ts';
export { followArrivals } from './storage/follow.ts';
export { selectArrivals } from './storage/selection.ts';
export { walkArrivals } from './storage/walk.ts';

// More for plugins

export { TIMELINES_OPTION } from './config/schema.ts';
export type { Batch, StatusOperator } from './flow/filter.ts';
export type { Memory } from './flow/memory.ts';
export type { Session } from './plugin/contract.ts';
export type { Operation } from './plugin/operation.ts';
export { openReceipt } from './plugin/receipt.ts';
export type {
  DroppedStatus,
  Explanation,
  FeedOverview,
  FeedSummary,
  HeldStatus,
  Measurement,
  OutputHealth,
  PollReport,
  RuleOverview,
  SourceHealth,
} from './plugin/router.ts';
export { BusyError, messageOf } from './status/errors.ts';
export { sleep, within } from './system/clock.ts';
export { Thread } from './system/thread/thread.ts';
export { newStatusId } from './system/uuid.ts';

// Templates and fields

export { type DigestSection, groupByFeed, splitDigest } from './expression/digest.ts';
export { FIELDS_OPTION, type Fields, setFields, withField } from './expression/fields.ts';
export { ITEM_OPTIONS, type ItemMapping, mapItems, mapItemsAsync } from './expression/items.ts';
export { composeMessages, linkOrEnclosure, MESSAGE_OPTION } from './expression/messages.ts';
export { variablesOf } from './expression/variables.ts';

// Reaching other programs

export { HTTP_AUTH_OPTION } from './http/client/auth.ts';
export { HEADERS_OPTION } from './http/client/headers.ts';
export type { HttpResponse } from './http/client/response.ts';
export { AUTH_OPTION, type Server, serverOf } from './network/server.ts';
export { readTlsFiles, TLS_OPTION, tlsOptionsOf } from './network/tls.ts';
export { explainTlsError } from './network/tls-errors.ts';
export { connectSocket, SOCKET_OPTIONS, type SocketOptions } from './socket/endpoint.ts';
export { FRAMING_OPTIONS, Framing } from './socket/framing.ts';
export { BROKER_OPTIONS, type Broker, type BrokerMessage, brokerOf, connectBroker } from './socket/mqtt.ts';
export type { Endpoint } from './system/address.ts';
export { COMMAND_OPTIONS, runCommand } from './system/command.ts';

// Reading feeds and JSON

export type { FeedDocument } from './feed/document.ts';
export { type Readings, withReadings } from './feed/facts.ts';
export { addressWithoutNoise } from './feed/noise.ts';
export { parseOpml } from './feed/opml.ts';
export { type Feed, parseFeed } from './feed/parse.ts';
export { parseFeedAsync } from './feed/parse-async.ts';
export { isRecord, parseJson, stringifyJson } from './status/json.ts';
export { parseBoundedJson } from './status/json-limits.ts';
export { parseJsonLines } from './status/json-lines.ts';
export { decodeText, decodeUnicode } from './text/decode.ts';

// Text, links and HTML

export { type Article, articleOf } from './display/article.ts';
export { type Display, displayFor } from './display/display.ts';
export { escapeHtml, htmlToText } from './text/html.ts';
export { checkHtmlLimits } from './text/html-limits.ts';
export { resolveLink, resolveLinksInHtml } from './text/links.ts';
export { printable, printableJson } from './text/printable.ts';
export { refreshOf } from './text/refresh.ts';
export { withoutHidden } from './text/sanitize/hidden.ts';
export { sanitizeHtml } from './text/sanitize/index.ts';
export { mapLinksInHtml, stripTracking } from './text/tracking.ts';
export { truncate } from './text/truncate.ts';
