// δ is drawn in viridis and groups in Okabe and Ito's colours. Both suit colour-blind eyes.

const VIRIDIS = [
  [68, 1, 84],
  [71, 45, 123],
  [59, 82, 139],
  [44, 114, 142],
  [33, 145, 140],
  [40, 174, 128],
  [94, 201, 98],
  [173, 220, 48],
  [253, 231, 37],
];

export const GROUPS = ["#e69f00", "#56b4e9", "#009e73", "#cc79a7", "#0072b2", "#d55e00"];
export const INK = "#1b2430";
export const MUTED = "#5b6675";
export const GRID = "#e6e9ee";
export const TIE = "#c9cfd8";
export const ARROW = "#46536a";
export const BLUE = "#0072b2";
export const ORANGE = "#d55e00";
export const PINK = "#b8478a";
export const STRAND = [86, 148, 200];

const SHADES = Array.from({ length: 256 }, (_, level) => {
  const place = (level / 255) * (VIRIDIS.length - 1);
  const low = Math.min(Math.floor(place), VIRIDIS.length - 2);
  const mixed = VIRIDIS[low].map((c, i) => c + (VIRIDIS[low + 1][i] - c) * (place - low));
  return `rgb(${mixed.map(Math.round)})`;
});

export const RAMP = `linear-gradient(to right, ${VIRIDIS.map((c) => `rgb(${c})`)})`;

// The colour of a δ, given as a share of δmax.
export function shade(share) {
  return SHADES[Math.round(255 * Math.min(Math.max(share, 0), 1))];
}

export function inkOn(share) {
  return share < 0.55 ? "#fff" : INK;
}
