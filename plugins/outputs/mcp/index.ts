import { defineOutput, type Operation } from 'busybird';

export default defineOutput({
  name: 'mcp',
  description: 'Lets an assistant search and read your statuses, by the Model Context Protocol.',
  details:
    'It serves `/mcp`, at the address that `server` sets and behind its tokens. `docs/assistants.md` lists the tools.',
  example: 'type: mcp',
  options: {
    type: 'object',
    properties: {
      write: { type: 'boolean', default: false, description: 'Let it also ack, star, post and restore statuses.' },
      edit_feeds: {
        type: 'boolean',
        default: false,
        description: 'Let it add, change and remove the feeds in the config.',
      },
    },
  },
  create: ({ write, edit_feeds }, context) => ({
    async routes(app) {
      // The SDK is large and every command loads this file, so the SDK is imported only when the routes are served.
      const { serveTools } = await import('./endpoint.ts');
      const isAllowed = ({ writes }: Operation): boolean => !writes || (writes === 'feeds' ? edit_feeds : write);
      serveTools(
        app,
        context,
        context.router.operations.filter((operation) => operation.isTool && isAllowed(operation)),
      );
    },
    onListen: (address) => context.log.info(`assistants connect to ${address}/mcp`),
  }),
});
