import { byMerit, type Merit } from '../../status/order.ts';
import type { Candidates } from './reader.ts';

/** What the index knows of a status's place in the order `level`. `created` is in seconds, as `secondOf` gives them. */
export interface Rank extends Merit {
  created: number;
}

/**
 * The arrival numbers of one round. All candidates of later rounds rank below `worst`, which is unset in the last
 * round.
 */
interface RankedRound {
  numbers: number[];
  worst: Rank | undefined;
}

export function byRank(a: Rank, b: Rank): number {
  return byMerit(a, b) || b.created - a.created;
}

/** Hands out the candidates from `start` on, the best first, in rounds that grow from a size of `first`. */
export function* bestFirst(indexed: Candidates[], start: Rank | undefined, first: number): Generator<RankedRound> {
  let isLeft = (rank: Rank): boolean => !start || byRank(rank, start) >= 0;
  for (let wanted = first; ; wanted *= 4) {
    const round = bestOf(indexed, isLeft, wanted);
    yield round;
    const { worst } = round;
    if (!worst) return;
    isLeft = (rank) => byRank(rank, worst) > 0;
  }
}

/** Returns the best `wanted` remaining candidates, and any that tie with the last of them. */
function bestOf(indexed: Candidates[], isLeft: (rank: Rank) => boolean, wanted: number): RankedRound {
  let kept: (Rank & { number: number })[] = [];
  let worst: Rank | undefined;
  let cutAt = 2 * wanted;
  const isGoodEnough = (rank: Rank): boolean => !worst || byRank(rank, worst) <= 0;
  const cut = (): void => {
    worst = kept.sort(byRank)[wanted - 1];
    kept = kept.filter(isGoodEnough);
    cutAt = 2 * Math.max(kept.length, wanted);
  };
  // Later arrivals tend to have later dates, and meeting the best first keeps the list short.
  for (const { count, arrival, level, interest, created } of indexed.toReversed()) {
    for (let index = count - 1; index >= 0; index--) {
      const rank = { level: level(index), interest: interest(index), created: created(index), number: arrival(index) };
      if (isGoodEnough(rank) && isLeft(rank) && kept.push(rank) === cutAt) cut();
    }
  }
  cut();
  return { numbers: kept.map(({ number }) => number), worst };
}
