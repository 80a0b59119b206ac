/**
 * The error that `deliver` throws when a retry would not help. Any other error is retried. The fault `message` sets the
 * message aside. The fault `destination` pauses the output and keeps its backlog. The fault `unknown` sets the message
 * aside too, but several in a row with the same error text pause the output.
 *
 * @example
 * throw new DeliveryError('destination', 'the server refuses the password');
 */
export class DeliveryError extends Error {
  override readonly name = 'DeliveryError';

  constructor(
    readonly fault: 'message' | 'destination' | 'unknown',
    message: string,
  ) {
    super(message);
  }
}
