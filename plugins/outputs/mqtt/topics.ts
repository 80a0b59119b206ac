import { DeliveryError, type Template, truncate } from 'busybird';

const LONGEST_VALUE = 200;
/**
 * Characters that are replaced in a value. A slash would add a topic level, and a broker closes the connection if a
 * topic has a wildcard, a control character or a noncharacter.
 */
const UNSAFE = /[/+#\p{Cc}\p{Noncharacter_Code_Point}]|^\$/gu;

export function topicOf(template: Template, variables: object): string {
  const topic = template
    .render(variables, (value) => truncate(value.toWellFormed(), LONGEST_VALUE).replace(UNSAFE, '_'))
    .trim();
  if (topic === '' || /[+#\p{Cc}]/u.test(topic))
    throw new DeliveryError('message', `${JSON.stringify(topic)} is no topic to publish to`);
  return topic;
}

export function checkTopic(key: string, template: Template | undefined): void {
  const literal = template?.text.replace(/\{\{.*?\}\}|\{%.*?%\}/gs, 'x');
  if (literal !== undefined && /^\s*$|[+#]/.test(literal)) throw new Error(`"${key}" must be a topic without + or #`);
}
