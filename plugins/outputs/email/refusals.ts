import { DeliveryError, messageOf } from 'busybird';

/** What nodemailer knows of a failure. `command` is the one that the server answered. */
export interface SmtpFailure {
  code?: string;
  command?: string;
  response?: string;
  responseCode?: number;
  recipient?: string;
  /** One for each recipient, if the server took none. */
  rejectedErrors?: SmtpFailure[];
}

type SmtpFault = DeliveryError['fault'] | 'passing';

/** By the subject and detail of an enhanced status code (RFC 3463). The first match counts. */
const BY_CODE: [RegExp, SmtpFault][] = [
  // Too big for the mailbox or the system, or content that cannot be carried.
  [/^(2\.3|3\.4|6\.\d+)$/, 'message'],
  // A full mailbox or system, congestion (Gmail's daily quota), too many recipients.
  [/^(2\.2|3\.1|4\.5|5\.3)$/, 'passing'],
  // An address, a disabled mailbox, a system that takes no mail, no route.
  [/^(1\.\d+|2\.1|3\.[25]|4\.[1-4])$/, 'destination'],
  // The login, the sender's SPF, DKIM or DNS, and Exchange's codes for a sender or tenant that may not send.
  [/^(7\.([89]|1[0134]|2[0-7]|57|60|7\d\d)|2\.252)$/, 'destination'],
];

/** Amazon SES gives no enhanced code, and Exchange gives 5.2.0 for many things, so the words have to tell. */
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

/** Whether the server has judged the credentials, and not merely been unable to. */
export function isLoginRefused(error: unknown): boolean {
  const { code, responseCode = 0 } = error as SmtpFailure;
  return code === 'EAUTH' && responseCode >= 500;
}

/** The error for a mail that the server did not take at all. */
export function explain(refusal: SmtpFailure): Error {
  return errorOf(faultOf(refusal), messageOf(refusal));
}

/** The error for recipients that the server did not take. `othersHaveIt` if the mail has gone to the rest. */
export function explainRecipients(refusals: SmtpFailure[], othersHaveIt: boolean): Error {
  const answers = refusals.map(({ recipient, response }) => `${recipient} (${response})`).join(', ');
  const message = `the server did not take the mail for ${answers}${othersHaveIt ? '; the other recipients have it' : ''}`;
  const faults = refusals.map(faultOf);
  if (faults.includes('passing')) return errorOf('passing', message);
  // A pause would let one dead address stop everyone's mail.
  return errorOf(othersHaveIt || faults.includes('message') ? 'message' : 'destination', message);
}

function errorOf(fault: SmtpFault, message: string): Error {
  const line = message.replace(/\s+/g, ' ');
  return fault === 'passing' ? new Error(line) : new DeliveryError(fault, line);
}

function faultOf({ code, command, response = '', responseCode }: SmtpFailure): SmtpFault {
  // Without an answer it is the connection that failed, unless nodemailer could not use an address.
  if (responseCode === undefined) return code === 'EENVELOPE' ? 'destination' : 'passing';
  if (responseCode < 500) return 'passing';
  if (!['MAIL FROM', 'RCPT TO', 'DATA'].includes(command ?? '')) return 'destination';

  const enhanced = /^\d{3}[ -]#?5\.(\d+\.\d+)/.exec(response)?.[1] ?? '';
  // Answers quote addresses and links, whose words say nothing about the fault.
  const words = response
    .split(/\s+/)
    .filter((word) => !/@|:\/\//.test(word))
    .join(' ');
  const known =
    BY_CODE.find(([pattern]) => pattern.test(enhanced)) ?? BY_WORDS.find(([pattern]) => pattern.test(words));
  if (command === 'DATA') return known?.[1] ?? (responseCode === 530 ? 'destination' : 'unknown');
  // RFC 5321, 4.5.3.1.10: old servers say 552 for too many recipients.
  if (!known) return responseCode === 552 ? 'passing' : 'destination';
  // Before DATA the server has seen nothing of the mail, but a relay may refuse its size at any point.
  return known[1] === 'message' && responseCode !== 552 ? 'destination' : known[1];
}
