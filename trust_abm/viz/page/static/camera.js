// Zoom and pan: from the layout's unit square to a surface.

const MOST_ZOOM = 40;
const MOST_STRETCH = 1.5; // how far the layout may be distorted to fill the surface
const DRAG_PIXELS = 4;

export class Camera {
  constructor(surface, wheelZooms, { onMove, onClick, onHover }) {
    Object.assign(this, { surface, onMove, zoom: 1, x: 0, y: 0 });
    const { canvas } = surface;
    let press = null;
    canvas.onpointerdown = (event) => {
      press = { x: event.offsetX, y: event.offsetY, dragged: false };
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = ({ offsetX: x, offsetY: y }) => {
      if (!press) return onHover(x, y);
      press.dragged ||= Math.hypot(x - press.x, y - press.y) > DRAG_PIXELS;
      if (!press.dragged) return;
      this.move(this.zoom, this.x + x - press.x, this.y + y - press.y);
      Object.assign(press, { x, y });
    };
    canvas.onpointerup = (event) => {
      if (press && !press.dragged) onClick(event.offsetX, event.offsetY);
      press = null;
    };
    canvas.onpointercancel = () => (press = null);
    canvas.onpointerleave = () => onHover(NaN, NaN);
    canvas.onwheel = (event) => {
      // The wheel scrolls in a notebook, and wherever it could zoom no further out.
      const scrolls = !wheelZooms || (this.zoom === 1 && event.deltaY > 0);
      if (scrolls && !event.ctrlKey) return;
      event.preventDefault();
      this.zoomBy(Math.exp(-event.deltaY / 400), event.offsetX, event.offsetY);
    };
  }

  zoomBy(factor, x = this.surface.width / 2, y = this.surface.height / 2) {
    const zoom = Math.min(Math.max(this.zoom * factor, 1), MOST_ZOOM);
    const grown = zoom / this.zoom;
    this.move(zoom, x - (x - this.x) * grown, y - (y - this.y) * grown);
  }

  // The picture always covers the surface, so it cannot be dragged out of sight.
  move(zoom, x, y) {
    const within = (offset, side) => Math.min(Math.max(offset, side * (1 - zoom)), 0);
    const { width, height } = this.surface;
    Object.assign(this, { zoom, x: within(x, width), y: within(y, height) });
    this.onMove();
  }

  // The place of each (x, y) in `positions` on a surface, which need not be the camera's own.
  project({ positions, extents }, margin, { width, height }) {
    const sides = [width, height];
    const fits = sides.map((side, axis) => (side - 2 * margin) / (extents[axis] || 1e-9));
    const scales = fits.map((fit) => Math.min(fit, Math.min(...fits) * MOST_STRETCH));
    const starts = sides.map((side, axis) => (side - extents[axis] * scales[axis]) / 2);
    const offsets = [
      (this.x * width) / (this.surface.width || 1),
      (this.y * height) / (this.surface.height || 1),
    ];
    return positions.map(
      (v, i) => (starts[i % 2] + v * scales[i % 2]) * this.zoom + offsets[i % 2],
    );
  }
}
