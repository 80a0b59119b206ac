/**
 * What `deliver` throws when trying again is of no use. Any other error is retried.
 * A `message` fault sets that message aside; a `destination` fault pauses the output and keeps its backlog.
 *
 * @example
 * throw new DeliveryError('destination', 'the server refuses the password');
 */
export class DeliveryError extends Error {
  override readonly name = 'DeliveryError';

  constructor(
    readonly fault: 'message' | 'destination',
    message: string,
  ) {
    super(message);
  }
}
