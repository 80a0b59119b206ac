import { join } from 'node:path';
import { expect, test } from 'vitest';
import { apiAt } from '../../support/api.ts';
import { until } from '../../support/command.ts';
import { folderWith } from '../../support/folder.ts';
import { startRouter } from '../../support/router.ts';
import { freePort, startDaemon } from './daemon.ts';

const SECRET = 'a-secret-of-the-hook';

test('Alertmanager’s groups become one status for each alert and change, and its Slack messages are accepted', async () => {
  const router = await startRouter({
    timelines: { home: {}, chat: {} },
    inputs: {
      alerts: { type: 'webhook', sender: 'alertmanager', secret: SECRET, to: 'home' },
      chat: { type: 'webhook', sender: 'slack', secret: SECRET, to: 'chat' },
    },
  });
  const receiver = {
    name: 'busybird',
    webhook_configs: [{ url: `${router.url}/hooks/alerts`, http_config: { authorization: { credentials: SECRET } } }],
    slack_configs: [{ api_url: `${router.url}/hooks/chat/${SECRET}`, channel: '#ops' }],
  };
  const route = { receiver: 'busybird', group_by: ['alertname'], group_wait: '10ms', group_interval: '100ms' };
  const folder = folderWith({ 'alertmanager.yaml': JSON.stringify({ route, receivers: [receiver] }) });
  const port = await freePort();
  const flags = [
    `--config.file=${join(folder, 'alertmanager.yaml')}`,
    `--storage.path=${folder}`,
    `--web.listen-address=127.0.0.1:${port}`,
    '--cluster.listen-address=',
  ];
  await startDaemon('prometheus-alertmanager', flags, port);
  const alertmanager = apiAt(`http://127.0.0.1:${port}`);

  const startsAt = new Date(Date.now() - 60_000).toJSON();
  const raise = async (instance, count, endsAt?) => {
    const alert = { labels: { alertname: 'Disk', instance }, annotations: { summary: 'full' }, startsAt, endsAt };
    await alertmanager.post('/api/v2/alerts', [alert], { 'content-type': 'application/json' });
    await until(async () => (await router.texts()).length >= count);
  };
  await raise('nas', 1);
  await raise('pi', 2);
  await raise('nas', 3, new Date().toJSON());

  expect((await router.texts()).sort()).toEqual([
    '[firing] Disk on nas: full',
    '[firing] Disk on pi: full',
    '[resolved] Disk on nas: full',
  ]);
  await until(async () => (await router.texts('chat')).some((text) => text.startsWith('[FIRING:2] Disk')));
  const failures = (await alertmanager.get('/metrics')).text.match(/^alertmanager_notification\w+_failed_total.*/gm);
  expect(failures.filter((line) => !line.endsWith(' 0'))).toEqual([]);
});
