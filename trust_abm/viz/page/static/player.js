// Asks for rounds at the chosen speed, with one request under way at most.

export const SPEEDS = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, Infinity];

const FRAME_MS = 1000 / 30;
const MOST_ROUNDS = 2000;

export class Player {
  // `advance(rounds)` resolves to whether the run can go on.
  constructor(advance, onChange) {
    Object.assign(this, { advance, onChange, speed: 20, turn: null });
  }

  get playing() {
    return this.turn !== null;
  }

  pause() {
    this.turn = null;
    this.onChange();
  }

  async play() {
    const turn = (this.turn = {});
    this.onChange();
    let owed = 1;
    while (this.turn === turn) {
      const started = performance.now();
      const rounds = Math.min(Math.floor(owed), MOST_ROUNDS);
      if (rounds && !(await this.advance(rounds)) && this.turn === turn) this.pause();
      const spare = FRAME_MS - (performance.now() - started);
      if (spare > 0) await new Promise((resolve) => setTimeout(resolve, spare));
      // Rounds that did not fit in a frame are forgiven, and not saved up.
      owed = (owed % 1 || 0) + (this.speed * (performance.now() - started)) / 1000;
    }
  }
}
