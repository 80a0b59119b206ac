import type { Command } from 'commander';
import { beginAuthorization } from '../../http/oauth/authorization.ts';
import type { OAuthGrant } from '../../http/oauth/grant.ts';
import type { Engine } from '../../runtime/router/engine.ts';
import { withRouter } from '../invocation.ts';
import { print, printError } from '../output.ts';
import { RedirectReceiver } from '../redirect.ts';

export default function login(program: Command): void {
  program
    .command('login')
    .description('get the first OAuth token of an input, output or filter, and keep it in the store')
    .argument('<name>')
    .option('--redirect-uri <url>', 'the one that the client is registered with', 'http://127.0.0.1/')
    .action((name: string, { redirectUri }: { redirectUri: string }, command: Command) =>
      withRouter(command, async (engine) => {
        const grants = grantsOf(engine, name);
        const receiver = new RedirectReceiver();
        try {
          const redirect = await receiver.open(redirectUri);
          for (const grant of grants) {
            const { authorize_url } = grant.settings;
            await (authorize_url ? inBrowser(grant, authorize_url, redirect, receiver) : grant.accessToken());
          }
        } finally {
          receiver.close();
        }
        print(`"${name}" is logged in, and its token is in the store`);
      }),
    );
}

function grantsOf({ components, grants }: Engine, name: string): OAuthGrant[] {
  const lack = components.config.outputs.find((output) => output.name === name)?.lacks;
  if (lack) throw new Error(`output "${name}": ${lack}`);
  const found = grants.named(name);
  if (found.length > 0) return found;
  const others = grants.names.length > 0 ? `; these have it: ${grants.names.join(', ')}` : '';
  throw new Error(`no input, output or filter named "${name}" has "auth.oauth2"${others}`);
}

async function inBrowser(grant: OAuthGrant, page: string, redirect: string, receiver: RedirectReceiver): Promise<void> {
  const { address, isAnsweredBy, finish } = await beginAuthorization(grant, page, redirect);
  const answer = receiver.next(isAnsweredBy);
  for (const line of ['Open this address in a browser, and log in:', '', address, '']) print(line);
  print('If the browser is on another machine, its last page will not load. Paste the address of that page here.');
  if (!(await finish(await answer)))
    printError('the server gave no refresh token, so the login ends with this access token; ask for offline access');
}
