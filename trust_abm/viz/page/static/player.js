// Asks for rounds at the chosen speed, or for the way to one round.

export const SPEEDS = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, Infinity];

const FRAME_MS = 1000 / 30;
const MOST_ROUNDS = 2000;
const QUICK_MS = 150; // from a request to its frame

export class Player {
  speed = 20;
  turn = null;
  target = null; // the round that it is on its way to

  // `advance({ rounds })` and `advance({ to })` resolve to the frame, or to nothing if they fail.
  constructor(advance, onChange) {
    Object.assign(this, { advance, onChange });
  }

  get playing() {
    return this.turn !== null;
  }

  pause() {
    this.turn = this.target = null;
    this.onChange();
  }

  // Resolves to whether it got there. A call on the way only moves the goal.
  async goTo(round) {
    const underWay = this.target !== null;
    this.target = round;
    if (underWay) return false;
    const turn = (this.turn = {});
    this.onChange();
    while (this.turn === turn) {
      const frame = await this.advance({ to: this.target });
      if (this.turn !== turn) break;
      const there = frame?.round === this.target;
      if (!frame || there || (frame.over && frame.round < this.target)) this.pause();
      if (there) return true;
    }
    return false;
  }

  // While frames come quickly, a second request waits behind the first, so that Python plays on
  // as a frame travels and is drawn. Behind a slow round it would only hold up Pause.
  async play() {
    const turn = (this.turn = {});
    this.target = null;
    this.onChange();
    let [owed, quick, earlier] = [1, false, null];
    const ask = async (rounds, sent) => {
      const frame = await this.advance({ rounds });
      quick = performance.now() - sent < QUICK_MS;
      if ((!frame || frame.over) && this.turn === turn) this.pause();
    };
    while (this.turn === turn) {
      const started = performance.now();
      const rounds = Math.min(Math.floor(owed), MOST_ROUNDS);
      const latest = rounds ? ask(rounds, started) : earlier;
      await earlier;
      if (!quick) await latest;
      earlier = latest;
      const spare = FRAME_MS - (performance.now() - started);
      if (spare > 0) await new Promise((resolve) => setTimeout(resolve, spare));
      // Rounds that did not fit in a frame are forgiven, and not saved up.
      owed = (owed % 1 || 0) + (this.speed * (performance.now() - started)) / 1000;
    }
  }
}
