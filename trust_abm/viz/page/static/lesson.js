// A first lesson in five steps, for someone who has not read the paper.

import { button, closer, h, number, setText, slider } from "./dom.js";
import { handGame, priceOfTrust, trustSlider } from "./exercises.js";
import { K_RANGE } from "./knobs.js";
import { paintCurve } from "./painters.js";
import { Plot } from "./plot.js";

const PAPER = "https://arxiv.org/abs/2103.01460";
const RIVALS = "network=star(5)&delta=2=1,3=2,4=3,5=4&delta_max=10&revision=never&seed=1";
const YOU = 1;

// A step's `begin(lab)` returns its exercise. One that is `alone` has the stage to itself.
const STEPS = [
  {
    title: "Play one game",
    alone: true,
    words: [
      "Two people meet. The leader picks a row of a table, and then the follower picks a column. The cell where they cross says what each earns.",
      "Often you can give up a little so that the other gains a lot. Would you? The most that you would give up in one game, for the good of the pair, is your trust level, written δ (delta).",
    ],
    begin: (lab) => handGame(asker(lab)),
  },
  {
    title: "What trust buys, and costs",
    alone: true,
    words: [
      "Every game is dealt anew, and a typical payoff is about 4. At δ = 0 you are selfish. At 4 you would give up a whole typical payoff. At 30, the top of the scale, you all but always do what is best for the pair.",
      "Trust gives your partner more than it takes from you, so the pair is better off. But you alone only lose by it. Why would anyone who is selfish choose it?",
    ],
    begin: (lab) => priceOfTrust(asker(lab)),
  },
  {
    title: "Compete for an invitation",
    words: [
      "Because partners are chosen. You are agent 1. Agent 0, in the middle, invites only the two most trusting of you five, and your rivals' levels are 1, 2, 3 and 4.",
      "An invitation is one more game, and more pay. Find the level that earns you most.",
    ],
    begin: compete,
  },
  {
    title: "Watch everyone compete",
    words: [
      "Here are the 34 members of a real karate club. Each may invite two friends a round, and each now does what you just did: it picks the δ that pays itself best.",
      "All start selfish (purple). Each outbids its rivals by a little, and they answer. Watch the club turn yellow, and everyone's payoff rise.",
    ],
    begin: (lab) => void open(lab, "seed=1", 20),
  },
  {
    title: "Take the scarcity away",
    words: [
      "Trust paid because invitations were scarce. Drag k from 2 to 10, so that nearly everyone is invited anyway, and watch it fall. Then drag it back.",
    ],
    begin: abundance,
  },
];

export class Lesson {
  step = null;

  constructor(lab) {
    this.lab = lab;
    const toggle = () => this.go(this.step === null ? 0 : null);
    this.opener = h("button.invite", { "aria-expanded": false, onclick: toggle }, "First lesson");
    this.place = h("span.aside");
    this.body = h("div.body.scrolls");
    this.back = button("Back", () => this.go(this.step - 1));
    const onward = () => this.go(this.step + 1 < STEPS.length ? this.step + 1 : null);
    this.next = button("Next", onward, null, "button.main");
    this.element = h(
      "section.card.lesson",
      { hidden: true, "aria-label": "Lesson" },
      h(
        "header",
        {},
        this.place,
        closer("Close the lesson", () => this.go(null)),
      ),
      this.body,
      h("div.entry.turn", {}, this.back, this.next),
    );
  }

  go(step) {
    const { lab, element } = this;
    if (!lab.state.frame) return;
    if (this.exercise?.take) lab.select(null);
    Object.assign(this, { step, exercise: null });
    element.hidden = step === null;
    this.opener.setAttribute("aria-expanded", step !== null);
    if (step === null) return;
    const { title, words, alone = false, begin } = STEPS[step];
    lab.player.pause();
    lab.select(null);
    if (!lab.settings.element.hidden) lab.settings.toggle();
    element.classList.toggle("alone", alone);
    setText(this.place, `Step ${step + 1} of ${STEPS.length}`);
    this.back.disabled = !step;
    setText(this.next, step + 1 < STEPS.length ? "Next" : "Finish");
    this.exercise = begin(lab);
    const text = h(
      "div.text",
      {},
      h("h2", {}, title),
      words.map((each) => h("p", {}, each)),
    );
    this.body.replaceChildren(text, this.exercise?.element ?? "");
    element.scrollIntoView({ block: "nearest" });
  }

  // Whether the lesson shows this agent itself, in place of its card.
  take(agent) {
    return this.exercise?.take?.(agent);
  }

  draw(state) {
    this.exercise?.plot?.draw();
    this.exercise?.draw?.(state);
  }
}

function asker(lab) {
  return async (part, rest) => (await lab.channel.ask("lesson", { part, ...rest })).lesson;
}

// Opens an address and plays it, unless the lesson has moved on meanwhile.
async function open(lab, address, speed, selected = null) {
  const { step } = lab.lesson;
  if (!(await lab.restart("follow", { address })) || lab.lesson.step !== step) return;
  lab.toolbar.setSpeed(speed);
  lab.select(selected);
  lab.player.play();
}

function compete(lab) {
  open(lab, RIVALS, 5, YOU);
  const plot = new Plot("What you can expect to earn", paintCurve);
  const verdict = h("p.verdict", { role: "status" });
  const level = trustSlider(10, 0.25, (delta) => lab.pin(YOU, delta));
  const take = ({ index, curve, inviters }) => {
    if (index !== YOU) return false;
    const earn = `You can expect ${number(curve.now[1], 1)} a round.`;
    setText(verdict, `${inviters ? "You are invited." : "You are left out."} ${earn}`);
    plot.draw(curve);
    return true;
  };
  return { take, plot, element: h("div.exercise", {}, level, verdict, plot.parts) };
}

function abundance(lab) {
  open(lab, "seed=1&round=100", 20);
  const k = slider("Invitations k", "Invitations each", K_RANGE, (to) => lab.knobs.turn("k", to));
  const draw = ({ frame }) => lab.knobs.busy || k.show(frame.live.k);
  const finding = [
    "That is the finding of ",
    h("a", { href: PAPER, target: "_blank" }, "Limited-Trust in Social Network Games"),
    ", by Murray, Garg and Nagi: competition for partners makes selfish people trustworthy.",
  ];
  const next = "Next, try the other scenarios, or click an agent to see how it decides.";
  return { draw, element: h("div.exercise", {}, k, h("p", {}, finding), h("p", {}, next)) };
}
