// Pans and zooms a drawing: drag to pan, and scroll or pinch to zoom.
import type { Point } from "./layout.js";

const MARGIN = 12;
const LARGEST_SCALE = 3;
/** A press that moves less is a click. */
const DRAG_PIXELS = 4;

export class Viewport {
  #x = 0;
  #y = 0;
  #scale = 1;
  #size: Point = [1, 1];
  /** Until the user moves the view, it follows the sizes of the drawing and the frame. */
  #isFitting = true;

  constructor(
    private readonly frame: HTMLElement,
    private readonly drawing: SVGElement,
  ) {
    new ResizeObserver(() => this.#isFitting && this.fit()).observe(frame);
    frame.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    frame.addEventListener("pointerdown", (event) => this.#drag(event));
  }

  setSize(size: Point): void {
    this.#size = size;
    if (this.#isFitting) this.fit();
  }

  fit(): void {
    const [width, height] = this.#size;
    this.#centre([width / 2, height / 2], this.#fittingScale());
    this.#isFitting = true;
  }

  /** Brings a point into view, at a size at which names can be read. */
  reveal(point: Point): void {
    if (this.#isFitting && this.#scale > 0.6) return;
    this.#centre(point, Math.max(this.#scale, 1));
  }

  zoom(factor: number, [x, y]: Point = [this.frame.clientWidth / 2, this.frame.clientHeight / 2]): void {
    const scale = Math.min(LARGEST_SCALE, Math.max(this.#fittingScale() / 2, this.#scale * factor));
    const ratio = scale / this.#scale;
    this.#place(x - (x - this.#x) * ratio, y - (y - this.#y) * ratio, scale);
  }

  #fittingScale(): number {
    const { clientWidth, clientHeight } = this.frame;
    const [width, height] = this.#size;
    const room = (length: number) => Math.max(1, length - 2 * MARGIN);
    return Math.min(1, room(clientWidth) / width, room(clientHeight) / height);
  }

  #centre([x, y]: Point, scale: number): void {
    this.#place(this.frame.clientWidth / 2 - x * scale, this.frame.clientHeight / 2 - y * scale, scale);
  }

  #place(x: number, y: number, scale: number): void {
    [this.#x, this.#y, this.#scale, this.#isFitting] = [x, y, scale, false];
    this.drawing.setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
  }

  #wheel(event: WheelEvent): void {
    event.preventDefault();
    const { left, top } = this.frame.getBoundingClientRect();
    // Browsers report a pinch as a slow wheel with Ctrl, and some count a wheel in lines.
    const speed = event.deltaMode ? 0.05 : event.ctrlKey ? 0.01 : 0.002;
    this.zoom(Math.exp(-event.deltaY * speed), [event.clientX - left, event.clientY - top]);
  }

  #drag(press: PointerEvent): void {
    if (press.button !== 0) return;
    const [x, y] = [this.#x, this.#y];
    this.frame.onpointermove = ({ clientX, clientY, buttons }) => {
      const [dx, dy] = [clientX - press.clientX, clientY - press.clientY];
      if (buttons === 0) return void (this.frame.onpointermove = null);
      if (!this.frame.hasPointerCapture(press.pointerId) && Math.hypot(dx, dy) < DRAG_PIXELS) return;
      // With the pointer captured, the release is no click on a node.
      this.frame.setPointerCapture(press.pointerId);
      this.#place(x + dx, y + dy, this.#scale);
    };
    this.frame.onpointerup = () => (this.frame.onpointermove = null);
  }
}
