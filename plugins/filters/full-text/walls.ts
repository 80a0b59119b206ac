/** A kind of page that a site serves in place of an article. */
export interface Wall {
  /** The name that `busybird why` shows. */
  name: string;
  /** Words that such a page contains. An article about the same subject contains them too. */
  topic: RegExp;
  /** Phrases with which such a page addresses its reader. */
  phrase: RegExp;
  /** True if such a page tends to show the start of the article first. */
  hasTeaser?: boolean;
}

export const WALLS: Wall[] = [
  {
    name: 'a consent wall',
    topic: anyOf(
      'cookie|consent|privacy|datenschutz|einwillig|confidentialité|traceurs|privacidad|toestemming|ciastecz',
      'eväste|kakor|informasjonskaps|çerez|sütik|куки|согласие|クッキー|쿠키|隐私',
    ),
    phrase: anyOf(
      '(?:we|our partners|this (?:web)?site) (?:\\S+ ){0,4}uses? (?:\\S+ )?cookies|accept all|value your privacy',
      '(?:wir|partner) (?:verwenden|nutzen|setzen) (?:\\S+ ){0,3}cookies|alle akzeptieren',
      'utilisons des (?:cookies|traceurs)|tout accepter|(?:utilizamos|usamos|utilizziamo) (?:i )?cookie|aceptar tod',
      'accetta tutt|aceitar tod|gebruiken cookies|używamy plików|мы используем (?:файлы )?(?:cookie|куки)',
      '(?:cookie|クッキー) ?を使用し(?:てい)?ます|我们使用 ?cookie',
    ),
  },
  {
    name: 'a paywall or a login page',
    hasTeaser: true,
    topic: anyOf(
      'paywall|subscri|\\b(?:log|sign)[ -]?in\\b|password|abonn|anmeld|suscri|abbona|assinante|inloggen|prenumer',
      'zaloguj|подпис[кч]|войдите|ログイン|会員|登录|订阅|로그인|구독',
    ),
    phrase: anyOf(
      '(?:subscribe|register|(?:log|sign) ?(?:in|up))\\b[^.]{0,40} to (?:continue|keep|read|unlock|view|access)',
      'to (?:continue|keep) reading[^.]{0,40}(?:subscri|register|(?:log|sign) ?(?:in|up))',
      'already (?:a (?:subscriber|member)|have an account)|(?:subscribers|members) only|last free article',
      'this (?:article|story|post|content) is [^.]{0,40}(?:subscribers|members)|reached your [^.]{0,30}limit',
      'um weiterzulesen|nur für abonnenten|bereits abonnent|jetzt abonnieren|réservée? aux abonnés|déjà abonné',
      'para (?:seguir|continuar) (?:leyendo|lendo)|(?:exclusivo|solo) para (?:suscriptores|assinantes)',
      'riservato agli abbonati|per continuare a leggere|om verder te lezen|alleen voor abonnees',
      'только (?:для )?подписчик|чтобы продолжить чтение|会員限定|続きを読むには|登录后(?:继续)?(?:阅读|查看)',
    ),
  },
  {
    name: 'a browser check',
    topic: anyOf(
      'javascript|captcha|cloudflare|ad ?block|browser|navigateur|navegador|\\brobot|робот|браузер|ブラウザ|浏览器',
    ),
    phrase: anyOf(
      '(?:please|need to|must) (?:enable|turn on|activate) (?:javascript|js\\b)|javascript is (?:disabled|required)',
      'enable javascript (?:and cookies )?to|checking (?:if the site|your browser)|you(?: are|.re) (?:a |not a )?(?:human|robot)',
      'aktivieren sie javascript|activer javascript|(?:activa|habilita|abilita|ative) (?:el |o )?javascript',
      'включите javascript|вы не робот|javascript ?を有効に|请启用 ?javascript',
    ),
  },
  {
    name: 'an error page',
    topic: anyOf(
      '\\b(?:40[134]|410|50[023])\\b|\\berror\\b|not found|unavailable|maintenance|access denied|fehler|erreur|errore',
      'ошибка|エラー|错误',
    ),
    phrase: anyOf(
      'page (?:you [^.]{0,30})?(?:not|(?:could|can) ?not be|was not) found|page you (?:are|were) looking for',
      'seite (?:wurde )?nicht gefunden|page (?:est )?introuvable|página no encontrada|página não encontrada',
      'pagina non trovata|pagina niet gevonden|страница не найдена|ページが見つかりません|页面不存在',
    ),
  },
];

function anyOf(...alternatives: string[]): RegExp {
  return new RegExp(alternatives.join('|'), 'i');
}
