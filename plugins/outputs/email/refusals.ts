import { DeliveryError, messageOf } from 'busybird';

/** The fields that nodemailer adds to an error. `command` is the SMTP command that the server answered. */
export interface SmtpFailure {
  code?: string;
  command?: string;
  response?: string;
  responseCode?: number;
  recipient?: string;
  /** An error for each recipient, if the server rejected them all. */
  rejectedErrors?: SmtpFailure[];
}

/** A `passing` fault is temporary, so the mail is tried again. */
type SmtpFault = DeliveryError['fault'] | 'passing';

/** Classifies a failure by the subject and detail of its enhanced status code (RFC 3463). The first match is used. */
const BY_CODE: [RegExp, SmtpFault][] = [
  // Too big for the mailbox or the system, or content that cannot be carried.
  [/^(2\.3|3\.4|6\.\d+)$/, 'message'],
  // A full mailbox or system, congestion (which Gmail reports for its daily quota), or too many recipients.
  [/^(2\.2|3\.1|4\.5|5\.3)$/, 'passing'],
  // A bad address, a disabled mailbox, a system that accepts no mail, or no route.
  [/^(1\.\d+|2\.1|3\.[25]|4\.[1-4])$/, 'destination'],
  // A failed login, a failed SPF, DKIM or DNS check of the sender, or Exchange's codes for a sender or tenant that may
  // not send.
  [/^(7\.([89]|1[0134]|2[0-7]|57|60|7\d\d)|2\.252)$/, 'destination'],
];

/**
 * Classifies a failure by the reply's text. Amazon SES gives no enhanced code, and Exchange gives 5.2.0 for many
 * faults.
 */
const BY_WORDS: [RegExp, SmtpFault][] = [
  [/too (big|large|long)|too much mail data|(message|mail|file) size|size limit/i, 'message'],
  [/quota|(box|disk) (is )?full|storage|(sending|rate|relay|daily|hourly) limit|too many (mess|recip)/i, 'passing'],
  [
    /not verified|unverified|verified sender|SendAsDenied|(access|relay(ing)?|sending) denied|unauthenticated/i,
    'destination',
  ],
  [
    /sender (address )?rejected|authentication required|(account|sending) .*(suspended|paused|disabled)/i,
    'destination',
  ],
  [/virus|malware|its content/i, 'message'],
];

/** Whether the server rejected the credentials, as opposed to being temporarily unable to check them. */
export function isLoginRefused(error: unknown): boolean {
  const { code, responseCode = 0 } = error as SmtpFailure;
  return code === 'EAUTH' && responseCode >= 500;
}

/** Makes the error for a mail that the server rejected as a whole. */
export function explain(refusal: SmtpFailure): Error {
  return errorOf(faultOf(refusal), messageOf(refusal));
}

/**
 * Makes the error for recipients that the server rejected. `othersHaveIt` is true if the other recipients got the mail.
 */
export function explainRecipients(refusals: SmtpFailure[], othersHaveIt: boolean): Error {
  const answers = refusals.map(({ recipient, response }) => `${recipient} (${response})`).join(', ');
  const message = `the server did not take the mail for ${answers}${othersHaveIt ? '; the other recipients have it' : ''}`;
  const faults = refusals.map(faultOf);
  if (faults.includes('passing')) return errorOf('passing', message);
  // A `destination` error would pause the output, so one dead address would stop everyone's mail.
  return errorOf(othersHaveIt || faults.includes('message') ? 'message' : 'destination', message);
}

function errorOf(fault: SmtpFault, message: string): Error {
  const line = message.replace(/\s+/g, ' ');
  return fault === 'passing' ? new Error(line) : new DeliveryError(fault, line);
}

function faultOf({ code, command, response = '', responseCode }: SmtpFailure): SmtpFault {
  // If the server gave no reply, the connection failed, unless nodemailer itself rejected an address (EENVELOPE).
  if (responseCode === undefined) return code === 'EENVELOPE' ? 'destination' : 'passing';
  if (responseCode < 500) return 'passing';
  if (!['MAIL FROM', 'RCPT TO', 'DATA'].includes(command ?? '')) return 'destination';

  const enhanced = /^\d{3}[ -]#?5\.(\d+\.\d+)/.exec(response)?.[1] ?? '';
  // Replies quote mail addresses and URLs. These are removed, as words in them say nothing about the fault.
  const words = response
    .split(/\s+/)
    .filter((word) => !/@|:\/\//.test(word))
    .join(' ');
  const known =
    BY_CODE.find(([pattern]) => pattern.test(enhanced)) ?? BY_WORDS.find(([pattern]) => pattern.test(words));
  if (command === 'DATA') return known?.[1] ?? (responseCode === 530 ? 'destination' : 'unknown');
  // RFC 5321, 4.5.3.1.10: old servers say 552 for too many recipients.
  if (!known) return responseCode === 552 ? 'passing' : 'destination';
  // Before DATA the server has not seen the mail, so the mail cannot be at fault. The exception is its size (552),
  // which a relay may refuse at any point.
  return known[1] === 'message' && responseCode !== 552 ? 'destination' : known[1];
}
