// Scores `interest` on the citeulike-t data set. docs/interest.md has the method.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { Model } from '../../../dist/plugins/filters/interest/model.js';
import { hasPassed } from '../../../dist/plugins/filters/interest/self-test.js';
import { termsOf } from '../../../dist/plugins/filters/interest/terms.js';
import { report } from './figures.js';
import { seeded } from './zipf.js';

const [SET_ASIDE, STORED, ARRIVING] = [20, 1000, 380];
const TRIALS = [
  { stars: 10 },
  { stars: 30 },
  { stars: 100 },
  { stars: 10, isRandom: true },
  { stars: 30, isRandom: true },
  { stars: 100, isRandom: true },
];

export async function scoreOnLibraries(folder) {
  const rowsOf = (name) =>
    readFileSync(resolve(process.env.INIT_CWD ?? '', folder, `citeulike-t.${name}.dat`), 'utf8')
      .trim()
      .split('\n')
      .map((line) => line.trim().split(' '));
  const words = rowsOf('vocabulary');
  const libraries = rowsOf('users').map((row) => row.slice(1).map(Number));
  const papers = rowsOf('mult').map((row) => {
    const counts = row.slice(1).map((pair) => pair.split(':'));
    return termsOf({ text: counts.map(([word, times]) => `${words[word]} `.repeat(times)).join('') });
  });
  // The first, third and so on of these users were used for tuning.
  const users = libraries.filter(({ length }) => length >= 120).filter((_, index) => index % 2 === 1);

  for (const trial of TRIALS) {
    const results = [];
    for (const [seed, own] of users.entries())
      results.push(await tryOn(split(own, libraries, trial, seeded(seed)), papers));
    console.log(`  ${trial.stars} ${trial.isRandom ? 'random ' : ''}stars, ${users.length} users`);
    for (const name of Object.keys(results[0])) report(`  ${name}`, meanOf(results.map((result) => result[name])), '');
  }
}

/** The other papers come from the libraries that overlap most with the stars. Random stars are drawn from among those. */
function split(own, libraries, { stars: count, isRandom }, random) {
  const shuffled = (list) =>
    list
      .map((item) => [random(), item])
      .sort(([a], [b]) => a - b)
      .map(([, item]) => item);
  const mine = shuffled(own);
  const stars = new Set(mine.slice(SET_ASIDE, SET_ASIDE + count));
  const byOverlap = libraries
    .map((library) => [library.filter((paper) => stars.has(paper)).length, library])
    .sort(([a], [b]) => b - a);
  const pool = new Set();
  for (const [, library] of byOverlap) {
    for (const paper of library) if (!own.includes(paper)) pool.add(paper);
    if (pool.size >= STORED + ARRIVING + (isRandom ? count : 0)) break;
  }
  const others = shuffled([...pool]);
  return {
    saved: mine.slice(0, SET_ASIDE),
    stored: others.splice(0, STORED),
    arriving: others.splice(0, ARRIVING),
    stars: isRandom ? others.slice(0, count) : [...stars],
  };
}

async function tryOn({ saved, stored, arriving, stars }, papers) {
  const examples = (numbers) => numbers.map((number) => papers[number]);
  const model = await Model.learn({
    recentStars: examples(stars),
    recent: examples(stored),
    otherStars: [],
    peers: [],
  });
  const [good, rest] = [saved, arriving].map((numbers) => examples(numbers).map((terms) => model.rank(terms)));
  const all = [...rest.map((rank) => [rank, 0]), ...good.map((rank) => [rank, 1])].sort(([a], [b]) => b - a);
  const rocchio = rocchioOf(examples(stars), examples(stored));
  const aucBy = (score) => aucOf(examples(saved).map(score), examples(arriving).map(score));
  return {
    AUC: aucOf(good, rest),
    'AUC of plain Rocchio': aucBy(rocchio.plain),
    '  less the mean of the rest': aucBy(rocchio.lessRest),
    'share of the top 5% that was saved': meanOf(all.slice(0, all.length / 20).map(([, isSaved]) => isSaved)),
    'AUC by the self-test': model.selfTest.auc,
    'share of users for whom it raises': Number(hasPassed(model.selfTest)),
    'share of the other papers ranked above 0.95': meanOf(rest.map((rank) => Number(rank > 0.95))),
  };
}

/** The baselines: likeness to the mean of the stars, on TF-IDF. */
function rocchioOf(stars, rest) {
  const counts = new Map();
  for (const { words } of [...stars, ...rest])
    for (const word of words.keys()) counts.set(word, (counts.get(word) ?? 0) + 1);
  const rarityOf = (word) => Math.log((stars.length + rest.length + 1) / ((counts.get(word) ?? 0) + 0.5));
  const vectorOf = ({ words }) => {
    const weights = Array.from(words, ([word, times]) => [word, times * rarityOf(word)]);
    const length = Math.hypot(...weights.map(([, weight]) => weight));
    return weights.map(([word, weight]) => [word, weight / length]);
  };
  const likenessTo = (examples) => {
    const mean = new Map();
    for (const [word, value] of examples.flatMap(vectorOf))
      mean.set(word, (mean.get(word) ?? 0) + value / examples.length);
    return (terms) => vectorOf(terms).reduce((sum, [word, value]) => sum + value * (mean.get(word) ?? 0), 0);
  };
  const [plain, ofRest] = [stars, rest].map(likenessTo);
  return { plain, lessRest: (terms) => plain(terms) - ofRest(terms) };
}

const aucOf = (good, rest) => meanOf(good.flatMap((score) => rest.map((other) => (Math.sign(score - other) + 1) / 2)));
const meanOf = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
