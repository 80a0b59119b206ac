import {
  type Fields,
  isRecord,
  mapItemsAsync,
  messageOf,
  normalizeStatus,
  type Status,
  stringifyJson,
  withBusybird,
} from 'busybird';
import type { WebhookMessage } from './senders/message.ts';
import { textAt, type WebhookSender } from './senders/sender.ts';
import { statusOfSummary } from './senders/summary.ts';

export interface Mapping {
  sender: WebhookSender;
  items: string | undefined;
  fields: Fields | undefined;
}

type ReportFault = (fault: string) => void;

/**
 * Converts a request to statuses. Few senders retry, so a message that cannot be mapped is reported and kept as text,
 * rather than rejected.
 */
export async function statusesOf(message: WebhookMessage, mapping: Mapping, report: ReportFault): Promise<Status[]> {
  const { sender, items } = mapping;
  const statuses = await mapMessage(message, mapping, report).catch((error: unknown) => {
    // The sender's other events, such as GitHub's ping, lack the list that `items` names.
    const summary = items ? sender.summarize?.(message.body.value, message) : undefined;
    return [summary?.title ? statusOfSummary(summary) : keptAsText(message.body.text, error, report)];
  });
  const delivery = sender.deliveryHeaders?.map((name) => message.headers[name]).find(Boolean);
  return statuses.map((status, index) =>
    delivery && !status.id ? { ...status, id: index === 0 ? delivery : `${delivery}#${index + 1}` } : status,
  );
}

async function mapMessage(
  message: WebhookMessage,
  { sender, items, fields }: Mapping,
  report: ReportFault,
): Promise<Status[]> {
  const { headers, query, body } = message;
  const { summarize } = sender;
  const payload = isRecord(body.value) || Array.isArray(body.value) ? body.value : { text: asText(body.value) };
  const defaults = (item: unknown): Status => {
    const summary = summarize?.(item, message);
    return { ...(summary && statusOfSummary(summary)), text: summary?.title || plainLineOf(item) };
  };
  const mapped = await mapItemsAsync(items ? payload : (sender.itemsOf?.(payload) ?? [payload].flat()), {
    items,
    fields: summarize ? (fields ?? {}) : fields,
    keepIds: !summarize,
    variables: { request: { headers, query, body: body.value } },
    defaults,
    onFault: report,
  });
  return mapped.map((status) => {
    try {
      if (!isRecord(status)) return { text: asText(status) };
      return normalizeStatus({ ...status, text: textAt(status, 'text') || plainLineOf(fields ? payload : status) });
    } catch (error) {
      return keptAsText(stringifyJson(status), error, report);
    }
  });
}

function plainLineOf(item: unknown): string {
  return textAt(item, 'text', 'title', 'message', 'msg') || asText(item);
}

function asText(value: unknown): string {
  return typeof value === 'string' ? value : stringifyJson(value);
}

function keptAsText(text: string, error: unknown, report: ReportFault): Status {
  report(`a message is kept as text: ${messageOf(error)}`);
  return withBusybird({ text }, { mapping_error: messageOf(error) });
}
