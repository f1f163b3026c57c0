// The rounds that the plots draw: the latest ones, and the whole run thinned to as many.

export const WINDOW = 500;
// A sample's `levels` has a δ for each lane, which an agent keeps for life. This level is δmax,
// and a higher one marks an empty lane.
export const TOP_LEVEL = 0xfffe;

const MOST_GROUPS = 6;
const PAYOFF_ROUNDS = 100;

export class History {
  recent = [];
  thinned = [];
  stride = 1;
  classes = []; // all that the run has had, in the order of a sample's `shares`

  constructor(degrees, deltaMax) {
    this.deltaMax = deltaMax;
    this.lowest = groupStarts(degrees);
  }

  // The groups stay as they are when ties change, and agents move between them.
  regroup(degrees, lanes) {
    const spans = this.lowest.map(() => [Infinity, 0]);
    this.groupOf = [];
    degrees.forEach((degree, i) => {
      const g = this.lowest.findLastIndex((low, g) => low <= degree || g === 0);
      this.groupOf[lanes[i]] = g;
      spans[g] = [Math.min(spans[g][0], degree), Math.max(spans[g][1], degree)];
    });
    this.groups = spans.map(([low, high], g) =>
      low < high ? `${low}–${high}` : `${low === high ? low : this.lowest[g]}`,
    );
  }

  // Rounds that are played again, after a rewind, are here already.
  add({ levels, shares, ...columns }) {
    const row = (table, i) => {
      const width = table.length / columns.round.length;
      return table.slice(i * width, (i + 1) * width);
    };
    columns.round.forEach((r, i) => {
      if (r <= this.latest?.round) return;
      const sample = { levels: row(levels, i), shares: row(shares, i) };
      for (const name in columns) sample[name] = columns[name][i];
      sample.byDegree = this.groupMeans(sample.levels);
      this.recent.push(sample);
      if (r % this.stride === 0) this.thinned.push(sample);
      if (this.thinned.length > WINDOW + 1) {
        this.stride *= 2;
        this.thinned = this.thinned.filter((kept) => kept.round % this.stride === 0);
      }
    });
    const from = this.latest.round - WINDOW;
    this.recent = this.recent.filter((sample) => sample.round >= from);
  }

  // Forgets the rounds after this one, from which the run has branched.
  cut(round) {
    const before = (samples) => samples.filter((sample) => sample.round <= round);
    const recent = before(this.recent);
    this.thinned = before(this.thinned);
    this.recent = recent.length ? recent : [...this.thinned];
    while (this.stride > 1 && round / this.stride < WINDOW / 2) this.stride /= 2;
  }

  get latest() {
    return this.recent.at(-1);
  }

  get whole() {
    return this.thinned.at(-1) === this.latest ? this.thinned : [...this.thinned, this.latest];
  }

  // The last sample up to this round, or else the first.
  at(round) {
    const reached = (sample) => sample.round <= round;
    return this.recent.findLast(reached) ?? this.thinned.findLast(reached) ?? this.thinned[0];
  }

  // The mean payoff per agent and round of late, and what selfish play would have given then.
  // Both are NaN before the first round.
  payoffs(round) {
    const [first, last] = [this.at(round - PAYOFF_ROUNDS), this.at(round)];
    return [payoffBetween(first, last), payoffBetween(first, last, "selfish")];
  }

  groupMeans(levels) {
    const [sums, sizes] = [this.lowest.map(() => 0), this.lowest.map(() => 0)];
    for (let lane = 0; lane < levels.length; lane++) {
      const g = this.groupOf[lane];
      if (g === undefined || levels[lane] > TOP_LEVEL) continue;
      sums[g] += levels[lane];
      sizes[g]++;
    }
    return sums.map((sum, g) => deltaOf(sum / sizes[g], this.deltaMax));
  }
}

export function deltaOf(level, deltaMax) {
  return level <= TOP_LEVEL ? (level / TOP_LEVEL) * deltaMax : NaN;
}

export function payoffBetween(first, last, total = "earned") {
  return (last[total] - first[total]) / (last.round - first.round);
}

// The lowest degree of each group: every degree if there are few, or else steps of equal ratio.
function groupStarts(degrees) {
  const all = [...new Set(degrees)].sort((a, b) => a - b);
  if (all.length <= MOST_GROUPS) return all;
  const [low, high] = [all[0] + 1, all.at(-1) + 2];
  const starts = Array.from({ length: MOST_GROUPS }, (_, g) => {
    const wanted = Math.round(low * (high / low) ** (g / MOST_GROUPS)) - 1;
    return all.find((degree) => degree >= wanted);
  });
  return [...new Set(starts)];
}
