// The element <spoor-map>: a map that pans, zooms and plays through time. Each live map in a page
// carries this script; the first to run defines the element for all.
(() => {
  "use strict";
  if (customElements.get("spoor-map")) return;

  /**
   * What scene.go writes. Data are in base 64, and y runs north.
   * @typedef {{layer: number, kind: string, colour: string, width?: number, dash?: number[], text?: string, data: string}} ShapeData
   * @typedef {{label: string, style: string}} Key
   * @typedef {{name: string, animal?: string, range?: boolean, colour?: string, keys?: Key[]}} Layer
   * @typedef {{title: string, metres: number, side: number, content: [number, number], start: number,
   *   dated: boolean, layers: Layer[], shapes?: ShapeData[], notes?: string[], warnings?: string[]}} Scene
   * @typedef {ShapeData & {t: Float32Array, xy: Float32Array, image?: ImageBitmap}} Shape
   * @typedef {{x: number, y: number}} Point
   */

  const INK = "#22262b";
  const PLAY_SECONDS = 30; // for the whole period, at the first speed
  const TRAIL = 0.02; // the share of the period that is drawn bold behind an animal
  const POINTER_PIXELS = 10; // how near to a fix one must point
  const FINGER_PIXELS = 24;
  const MOST_LABELS = 40;
  const MOST_ZOOM = 5000;

  const TEMPLATE = `
    <style>
      :host { display: block; max-width: 760px; padding: 10px; background: white; color: ${INK};
        font: 12px "Liberation Sans", Arial, Helvetica, sans-serif }
      #title { font-size: 14px; font-weight: bold }
      #legend { display: flex; flex-wrap: wrap; gap: 2px 14px; margin: 4px 0 6px; max-height: 104px; overflow-y: auto }
      #legend > * { display: flex; align-items: center; gap: 5px }
      #legend i { width: 20px }
      #legend input { margin: 0 }
      #ring { position: absolute; width: 12px; height: 12px; margin: -8px; border: 2px solid ${INK}; border-radius: 50%;
        box-shadow: 0 0 0 2px white, inset 0 0 0 1px white; pointer-events: none }
      #frame { position: relative; overflow: hidden; border: 1px solid #9aa1aa }
      canvas { display: block; width: 100%; height: 480px; cursor: grab; touch-action: none }
      #tools { position: absolute; top: 8px; right: 8px; display: grid; gap: 3px }
      button, select { font: inherit; color: inherit; background: white; border: 1px solid #9aa1aa;
        border-radius: 3px; min-width: 28px; height: 26px; cursor: pointer }
      button:hover { background: #e9ebee }
      #tip { position: absolute; top: 8px; left: 8px; padding: 2px 5px; background: #ffffffd0; pointer-events: none }
      #clock { display: flex; align-items: center; gap: 8px; margin-top: 6px }
      #clock[hidden], #tip:empty { display: none }
      #play { width: 54px }
      #time { flex: 1; min-width: 40px; accent-color: #0072b2 }
      #now { min-width: 12em; text-align: right; font-variant-numeric: tabular-nums }
      #notes { margin-top: 4px; color: #555c66; white-space: pre-line; max-height: 130px; overflow-y: auto }
    </style>
    <div id="title"></div>
    <div id="legend"></div>
    <div id="frame">
      <canvas id="map" tabindex="0" role="img" aria-label="Map: the arrow keys pan, and plus and minus zoom"></canvas>
      <div id="ring" hidden></div>
      <div id="tools">
        <button id="in" aria-label="Zoom in">+</button>
        <button id="out" aria-label="Zoom out">−</button>
        <button id="all" aria-label="Show all">All</button>
      </div>
      <div id="tip"></div>
    </div>
    <div id="clock">
      <button id="play">Play</button>
      <select id="speed" aria-label="Speed">
        <option value="0.01">×0.01</option><option value="0.1">×0.1</option>
        <option value="1" selected>×1</option><option value="4">×4</option>
      </select>
      <input id="time" type="range" min="0" max="1" step="0.0005" value="1" aria-label="Time">
      <span id="now"></span>
    </div>
    <div id="notes"></div>`;

  /** @param {string} text */
  const bytesOf = (text) => Uint8Array.from(atob(text), (c) => c.charCodeAt(0));

  /** @param {string} text */
  const floatsOf = (text) => new Float32Array(bytesOf(text).buffer);

  // JupyterLab would take the arrow keys, and letters that change the notebook. It keeps Escape, and
  // shortcuts such as Ctrl-S and Shift-Enter. This listener runs before its own.
  window.addEventListener("keydown", (event) => {
    if (!(event.target instanceof HTMLElement) || event.target.localName !== "spoor-map") return;
    const forNotebook = isShortcut(event) || event.key === "Escape" || (event.shiftKey && event.key === "Enter");
    event.target.toggleAttribute("data-lm-suppress-shortcuts", !forNotebook);
  }, true);

  /** @param {KeyboardEvent} event */
  const isShortcut = (event) => event.ctrlKey || event.metaKey || event.altKey;

  /**
   * Counts the times that are not after a moment.
   * @param {Float32Array} times @param {number} moment
   */
  function countUpTo(times, moment) {
    let [low, high] = [0, times.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (times[middle] <= moment) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /**
   * Returns the smallest of 1, 2 or 5 times a power of ten that is at least x.
   * @param {number} x
   */
  function roundStep(x) {
    const power = 10 ** Math.floor(Math.log10(x));
    return power * ([1, 2, 5].find((m) => m * power >= x) ?? 10);
  }

  /** Draws a scene on a canvas, as seen from a place and at a zoom. */
  class Painter {
    /** @param {HTMLCanvasElement} canvas @param {Scene} scene */
    constructor(canvas, scene) {
      this.canvas = canvas;
      this.pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
      this.scene = scene;
      this.centre = { x: scene.side / 2, y: scene.side / 2 };
      this.zoom = 1; // at which everything just shows
      this.width = this.height = this.scale = 1; // CSS pixels, and those in a unit of the scene
    }

    /** Sizes and clears the canvas. */
    begin() {
      [this.width, this.height] = [this.canvas.clientWidth, this.canvas.clientHeight];
      this.scale = this.zoom * Math.min(this.width / this.scene.content[0], this.height / this.scene.content[1]);
      this.canvas.width = Math.round(this.width * devicePixelRatio);
      this.canvas.height = Math.round(this.height * devicePixelRatio);
      this.pen.scale(devicePixelRatio, devicePixelRatio);
      this.pen.lineJoin = "bevel";
    }

    /** @param {number} x */
    left = (x) => this.width / 2 + (x - this.centre.x) * this.scale;

    /** @param {number} y */
    top = (y) => this.height / 2 - (y - this.centre.y) * this.scale;

    /** Moves the picture by so many pixels. @param {number} right @param {number} down */
    pan(right, down) {
      this.centre = { x: this.centre.x - right / this.scale, y: this.centre.y + down / this.scale };
    }

    /** Zooms, keeping the place under a pixel where it is. @param {number} factor @param {Point} [at] */
    magnify(factor, at = { x: this.width / 2, y: this.height / 2 }) {
      const zoom = Math.min(Math.max(this.zoom * factor, 0.25), MOST_ZOOM);
      this.pan(this.width / 2 - at.x, this.height / 2 - at.y);
      this.scale *= zoom / this.zoom;
      this.zoom = zoom;
      this.pan(at.x - this.width / 2, at.y - this.height / 2);
    }

    showAll() {
      this.centre = { x: this.scene.side / 2, y: this.scene.side / 2 };
      this.zoom = 1;
    }

    /** Makes a path of lines that break at NaN. @param {Float32Array} xy */
    trace(xy) {
      this.pen.beginPath();
      for (let i = 0; i < xy.length; i += 2) {
        if (Number.isNaN(xy[i])) continue;
        if (Number.isNaN(xy[i - 2])) this.pen.moveTo(this.left(xy[i]), this.top(xy[i + 1]));
        else this.pen.lineTo(this.left(xy[i]), this.top(xy[i + 1]));
      }
    }

    /** @param {Float32Array} xy @param {string} colour @param {number} width @param {number[]} dash */
    stroke(xy, colour, width, dash = []) {
      Object.assign(this.pen, { strokeStyle: colour, lineWidth: width });
      this.pen.setLineDash(this.zoom < 50 ? dash : []); // a browser works out dashes off the screen too
      this.trace(xy);
      this.pen.stroke();
    }

    /** Draws points; the smallest as squares, which are faster. @param {Float32Array} xy @param {string} colour @param {number} width */
    dots(xy, colour, width) {
      this.pen.fillStyle = colour;
      for (let i = 0; i < xy.length; i += 2) {
        const [x, y] = [this.left(xy[i]), this.top(xy[i + 1])];
        if (x < -width || y < -width || x > this.width + width || y > this.height + width) continue;
        if (width < 3) {
          this.pen.fillRect(x - width / 2, y - width / 2, width, width);
        } else {
          this.pen.beginPath();
          this.pen.arc(x, y, width / 2, 0, 2 * Math.PI);
          this.pen.fill();
        }
      }
    }

    /** @param {Shape} shape */
    shape({ kind, colour, width = 1, dash, xy, image }) {
      const side = this.scene.side;
      if (image) this.pen.drawImage(image, this.left(0), this.top(side), side * this.scale, side * this.scale);
      else if (kind === "stroke") this.stroke(xy, colour, width, dash);
      else if (kind === "points") this.dots(xy, colour, width);
      else {
        this.pen.fillStyle = colour;
        this.trace(xy);
        this.pen.fill();
      }
    }

    /** Writes labels in their order, and leaves out those that would cover another. @param {Shape[]} labels */
    labels(labels) {
      /** @type {{left: number, right: number, y: number}[]} */
      const taken = [];
      Object.assign(this.pen, { font: '11px "Liberation Sans", Arial, Helvetica, sans-serif', strokeStyle: "#ffffffb0", lineWidth: 3 });
      this.pen.setLineDash([]);
      for (const { text = "", colour, width = 0, xy } of labels) {
        const [x, y, length] = [this.left(xy[0]), this.top(xy[1]), this.pen.measureText(text).width];
        const left = width ? x + 6 : x - length / 2;
        if (x < 0 || x > this.width || y < 0 || y > this.height || taken.length >= MOST_LABELS) continue;
        if (taken.some((box) => Math.abs(box.y - y) < 14 && left - 12 < box.right && box.left - 12 < left + length)) continue;
        taken.push({ left, right: left + length, y });
        if (width > 1) this.dots(xy, colour, width);
        this.pen.fillStyle = colour;
        this.pen.strokeText(text, left, y + 3);
        this.pen.fillText(text, left, y + 3);
      }
    }

    /** Draws a track up to a moment. @param {Shape} mover @param {number} moment @param {number} opacity */
    past({ t, xy, colour }, moment, opacity) {
      const past = xy.subarray(0, 2 * countUpTo(t, moment));
      this.pen.globalAlpha = 0.55 * opacity;
      this.stroke(past, colour, 1 / devicePixelRatio);
      this.pen.globalAlpha = opacity;
      this.dots(past, colour, Math.min(Math.max(6.6 - 1.3 * Math.log10(t.length / this.zoom), 1.5), 5));
      this.pen.globalAlpha = 1;
    }

    /** Draws an animal, if it is tracked at a moment, with its last steps. @param {Shape} mover @param {number} moment @param {number} since */
    present({ t, xy, colour }, moment, since) {
      const next = countUpTo(t, moment);
      if (next === 0 || next === t.length) return;
      const share = (moment - t[next - 1]) / (t[next] - t[next - 1]);
      const trail = xy.slice(2 * Math.min(countUpTo(t, since), next - 1), 2 * next + 2);
      for (const i of [trail.length - 2, trail.length - 1]) trail[i] = trail[i - 2] + share * (trail[i] - trail[i - 2]);
      this.stroke(trail, colour, 2);
      this.dots(trail.subarray(-2), "white", 14);
      this.dots(trail.subarray(-2), colour, 10);
    }

    /** Draws the scale bar, and returns its label. */
    scaleBar() {
      const metres = roundStep((60 * this.scene.metres) / this.scale);
      const label = metres >= 1000 ? `${(metres / 1000).toLocaleString("en")} km` : `${Number(metres.toPrecision(1))} m`;
      const [length, y] = [(metres / this.scene.metres) * this.scale, this.height - 12];
      this.pen.font = '12px "Liberation Sans", Arial, Helvetica, sans-serif';
      this.pen.fillStyle = "#ffffffcc";
      this.pen.fillRect(6, y - 12, length + this.pen.measureText(label).width + 18, 18);
      this.pen.fillStyle = INK;
      this.pen.fillRect(12, y, length, 1.5);
      for (const x of [12, 10.5 + length]) this.pen.fillRect(x, y - 5, 1.5, 5);
      this.pen.fillText(label, 18 + length, y + 2);
      return label;
    }
  }

  /** Ties a scene's controls to its painter. */
  class Controls {
    /** @param {ShadowRoot} root @param {Scene} scene */
    constructor(root, scene) {
      root.innerHTML = TEMPLATE;
      /** @param {string} id */
      this.part = (id) => /** @type {HTMLElement} */ (root.getElementById(id));
      this.scene = scene;
      this.slider = /** @type {HTMLInputElement} */ (this.part("time"));
      this.painter = new Painter(/** @type {HTMLCanvasElement} */ (this.part("map")), scene);
      this.shapes = (scene.shapes ?? []).map((shape) => this.load(shape));
      this.movers = this.shapes.filter((shape) => shape.kind === "mover");
      this.boxes = scene.layers.map((layer) => this.addBox(layer));
      /** @type {{mover: Shape, index: number} | undefined} */
      this.marked = undefined; // the fix that is pointed at
      this.period = this.movers.reduce((end, mover) => Math.max(end, mover.t.at(-1) ?? 0), 0);
      this.share = 1; // of the period, that has passed
      this.playing = this.pending = false;
      this.lastFrame = 0;
      this.describe();
      this.listenToPointers();
      this.listenToButtons();
      new ResizeObserver(() => this.redraw()).observe(this.painter.canvas);
    }

    /** @param {ShapeData} data @returns {Shape} */
    load(data) {
      /** @type {Shape} */
      const shape = { ...data, t: new Float32Array(), xy: data.kind === "image" ? new Float32Array() : floatsOf(data.data) };
      if (data.kind === "mover") [shape.t, shape.xy] = [shape.xy.filter((_, i) => i % 3 === 0), shape.xy.filter((_, i) => i % 3 !== 0)];
      if (data.kind === "image") createImageBitmap(new Blob([bytesOf(data.data)])).then((image) => this.change(() => (shape.image = image)));
      return shape;
    }

    /** @param {Shape} shape */
    shows = (shape) => this.boxes[shape.layer].checked;

    /** Fills in the title and the notes, always as text. */
    describe() {
      this.part("title").textContent = this.scene.title;
      const { notes = [], warnings = [] } = this.scene;
      const lines = ["Drag to pan. Click the map, then scroll to zoom.", ...notes, ...warnings.map((text) => `Warning: ${text}`)];
      this.part("notes").textContent = lines.join("\n");
      this.part("clock").hidden = this.period === 0;
    }

    /** Adds a layer's box and keys to the legend. A layer without a name stands under its first key. @param {Layer} layer */
    addBox(layer) {
      const box = Object.assign(document.createElement("input"), { type: "checkbox", checked: true });
      box.style.accentColor = layer.colour ?? "#555c66";
      box.onchange = () => this.change(() => layer.range || this.followAnimal(layer.animal));
      const entry = () => this.part("legend").appendChild(document.createElement("label"));
      const first = entry();
      first.append(box, layer.name);
      for (const [i, key] of (layer.keys ?? []).entries()) {
        const swatch = document.createElement("i");
        swatch.style.cssText = key.style;
        (i === 0 && !layer.name ? first : entry()).append(swatch, key.label);
      }
      return box;
    }

    /** Shows an animal's ranges only if one of its tracks shows. @param {string} [animal] */
    followAnimal(animal) {
      const own = [...this.scene.layers.entries()].filter(([, layer]) => animal && layer.animal === animal);
      const shown = own.some(([i, layer]) => !layer.range && this.boxes[i].checked);
      for (const [i, layer] of own) if (layer.range) this.boxes[i].checked = shown;
    }

    listenToPointers() {
      const { painter, painter: { canvas } } = this;
      /** @type {Map<number, Point>} */
      const held = new Map();
      /** @param {MouseEvent} event */
      const place = (event) => ({ x: event.offsetX, y: event.offsetY });
      /** @param {PointerEvent} event */
      const point = (event) => this.mark(this.fixNear(place(event), event.pointerType === "touch" ? FINGER_PIXELS : POINTER_PIXELS));
      canvas.onpointerdown = (event) => {
        canvas.setPointerCapture(event.pointerId);
        held.set(event.pointerId, place(event));
        point(event);
      };
      canvas.onlostpointercapture = (event) => held.delete(event.pointerId);
      canvas.onpointerleave = (event) => event.pointerType === "touch" || this.mark(undefined); // a tapped fix stays marked
      canvas.onpointermove = (event) => {
        const [from, to] = [held.get(event.pointerId), place(event)];
        if (!from) return point(event);
        held.set(event.pointerId, to);
        const other = [...held.values()].find((point) => point !== to);
        /** @param {Point} a @param {Point} b */
        const gap = (a, b) => Math.hypot(a.x - b.x, a.y - b.y) + 1;
        this.change(() => (other ? painter.magnify(gap(to, other) / gap(from, other), other) : painter.pan(to.x - from.x, to.y - from.y)));
      };
      canvas.ondblclick = (event) => this.change(() => painter.magnify(2, place(event)));
      canvas.addEventListener("wheel", (event) => {
        if (!event.ctrlKey && !canvas.matches(":focus")) return; // the reader is scrolling past
        event.preventDefault();
        const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : 30 * event.deltaY;
        this.change(() => painter.magnify(Math.exp(-pixels / 400), place(event)));
      }, { passive: false });
    }

    listenToButtons() {
      const painter = this.painter;
      /** @type {Record<string, () => void>} */
      const keys = {
        "+": () => painter.magnify(2), "-": () => painter.magnify(0.5), Home: () => painter.showAll(),
        ArrowLeft: () => painter.pan(60, 0), ArrowRight: () => painter.pan(-60, 0),
        ArrowUp: () => painter.pan(0, 60), ArrowDown: () => painter.pan(0, -60),
      };
      painter.canvas.onkeydown = (event) => {
        if (isShortcut(event) || !Object.hasOwn(keys, event.key)) return;
        event.preventDefault();
        this.change(keys[event.key]);
      };
      for (const [id, key] of [["in", "+"], ["out", "-"], ["all", "Home"]]) this.part(id).onclick = () => this.change(keys[key]);
      this.slider.oninput = () => this.change(() => (this.share = this.slider.valueAsNumber));
      this.part("play").onclick = () => this.change(() => {
        this.playing = !this.playing;
        this.lastFrame = performance.now();
        if (this.playing && this.share === 1) this.share = 0;
      });
    }

    /** Finds the fix nearest to a pixel, if any is within reach. @param {Point} at @param {number} reach */
    fixNear(at, reach) {
      let nearest = reach ** 2;
      let found;
      for (const mover of this.movers.filter(this.shows)) {
        for (let index = countUpTo(mover.t, this.share * this.period) - 1; index >= 0; index--) {
          const squared = (this.painter.left(mover.xy[2 * index]) - at.x) ** 2 + (this.painter.top(mover.xy[2 * index + 1]) - at.y) ** 2;
          if (squared < nearest) [nearest, found] = [squared, { mover, index }];
        }
      }
      return found;
    }

    /** Rings and names a fix, for as long as it shows. @param {typeof this.marked} fix */
    mark(fix) {
      this.marked = fix && this.shows(fix.mover) && fix.mover.t[fix.index] <= this.share * this.period ? fix : undefined;
      this.part("ring").hidden = !this.marked;
      this.part("tip").textContent = "";
      if (!this.marked) return;
      const { mover: { layer, t, xy }, index } = this.marked;
      this.part("tip").textContent = `${this.scene.layers[layer].name}\u200e ${this.timeText(t[index])}`;
      Object.assign(this.part("ring").style, { left: `${this.painter.left(xy[2 * index])}px`, top: `${this.painter.top(xy[2 * index + 1])}px` });
    }

    /** @param {number} moment */
    timeText(moment) {
      const seconds = this.scene.start + moment;
      const date = new Date(1000 * Math.round(this.period < 7200 ? seconds : 60 * Math.round(seconds / 60)));
      if (this.scene.dated && !Number.isNaN(date.getTime())) {
        return `${date.toISOString().slice(0, this.period < 7200 ? 19 : 16).replace("T", " ")} UTC`;
      }
      if (this.period > 2 * 86400) return `${(seconds / 86400).toFixed(2)} days`;
      return this.period > 7200 ? `${(seconds / 3600).toFixed(2)} hours` : `${seconds.toFixed(1)} seconds`;
    }

    /** @param {() => unknown} action */
    change(action) {
      action();
      this.redraw();
    }

    redraw() {
      if (this.pending) return;
      this.pending = true;
      requestAnimationFrame(() => {
        this.pending = false;
        this.advance();
        this.draw();
      });
    }

    advance() {
      if (!this.playing) return;
      const speed = Number(/** @type {HTMLSelectElement} */ (this.part("speed")).value);
      const now = performance.now();
      this.share = Math.min(this.share + (speed * (now - this.lastFrame)) / (1000 * PLAY_SECONDS), 1);
      this.lastFrame = now;
      this.playing = this.share < 1 && this.painter.canvas.isConnected;
      this.redraw();
    }

    draw() {
      const { painter, share } = this;
      if (painter.canvas.clientWidth === 0) return; // hidden
      const moment = share * this.period;
      painter.begin();
      for (const shape of this.shapes.filter(this.shows)) {
        if (shape.kind === "mover") painter.past(shape, moment, share < 1 ? 0.35 : 0.8);
        else if (shape.kind !== "label") painter.shape(shape);
      }
      painter.labels(this.shapes.filter((shape) => shape.kind === "label" && this.shows(shape)));
      for (const mover of this.movers.filter(this.shows)) painter.present(mover, moment, moment - TRAIL * this.period);
      this.mark(this.marked);
      painter.canvas.setAttribute("aria-description", `The scale bar is ${painter.scaleBar()} long`);
      this.slider.valueAsNumber = share;
      this.part("now").textContent = this.timeText(moment);
      this.part("play").textContent = this.playing ? "Pause" : "Play";
    }
  }

  customElements.define("spoor-map", class extends HTMLElement {
    connectedCallback() {
      if (this.shadowRoot || !this.dataset.scene) return;
      const scene = JSON.parse(this.dataset.scene);
      this.controls = new Controls(this.attachShadow({ mode: "open" }), scene);
    }
  });
})();
