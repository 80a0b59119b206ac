import { HttpError } from '../../http/client/response.ts';
import { DeliveryError } from '../../plugin/delivery-error.ts';
import { messageWithLine } from '../../system/plugin-lines.ts';
import { collapseSpace } from '../../text/space.ts';
import { truncate } from '../../text/truncate.ts';

const DESTINATION_FAULTS = [401, 403, 404, 405, 407, 410];
const PASSING_FAULTS = [408, 425, 429];
const LONGEST_RETRY_AFTER = 7 * 86_400_000;

/** What a failed delivery means. */
export interface Diagnosis {
  fault: 'passing' | DeliveryError['fault'];
  message: string;
  /** How long the receiver asked to be left alone, in milliseconds. */
  retryAfter?: number;
}

export function diagnose(error: unknown, redact: (text: string) => string): Diagnosis {
  const message = redact(messageWithLine(error));
  if (error instanceof DeliveryError) return { fault: error.fault, message };
  // A template that cannot be rendered for this status would hold up the others for ever.
  if (error instanceof Error && error.name === 'RenderError') return { fault: 'message', message };
  if (!(error instanceof HttpError)) return { fault: 'passing', message };

  // Secrets are taken out before the cut, which could leave half of one.
  const said = truncate(collapseSpace(redact(error.response.text().slice(0, 10_000))), 200);
  return {
    fault: faultOf(error.status),
    message: said && !said.startsWith('<') ? `${message}: ${said}` : message,
    retryAfter: error.retryAfter && Math.min(error.retryAfter, LONGEST_RETRY_AFTER),
  };
}

/** An answer without the ids and times that differ from one request to the next. */
export function gistOf(answer: string): string {
  return answer.replace(/(?=[\w.:-]*\d)[\w.:-]{8,}/g, '');
}

/** A redirect is not followed, as it would carry the message to an address that the user never named. */
function faultOf(status: number): Diagnosis['fault'] {
  if (status >= 500 || PASSING_FAULTS.includes(status)) return 'passing';
  return status < 400 || DESTINATION_FAULTS.includes(status) ? 'destination' : 'unknown';
}
