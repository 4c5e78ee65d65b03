<template>
  <figure class="tp-figure" :aria-label="title">
    <figcaption>
      <b>{{ title }}</b>
      <span v-for="[name, colour] in legend" class="tp-key"><i :style="{ background: colour }"></i>{{ name }}</span>
      <span class="tp-note">{{ note }}</span>
      <button v-if="zoomed" class="tp-link" @click="zoomTo(null)">Show all</button>
      <span v-if="switches.length" class="tp-layers" @keydown.esc="listing = false">
        <button class="tp-link" :aria-expanded="String(listing)" @click="listing = !listing">Layers</button>
        <span v-if="listing" class="tp-switches">
          <label v-for="layer in switches" :key="layer.name">
            <input type="checkbox" :checked="layer.on" @change="flip(layer.name, $event.target.checked)">
            {{ layer.name }} <small>{{ layer.key }}</small>
          </label>
        </span>
      </span>
    </figcaption>
    <div ref="area" class="tp-area" @k3d="enter($event.detail)" :tabindex="gesture ? 0 : null" :role="gesture ? 'application' : null"
         :aria-label="gesture ? title + '. Arrow keys move the pointer, finely with Shift. Enter clicks, or starts and ends a drag.' + (plot ? ' A, D, W and S turn it, and + and - zoom.' : '') : null"
         @pointerdown="press" @pointermove="moveTo(pointer($event))" @pointerup="release" @pointerleave="leave"
         @pointercancel="leave" @dblclick="zoomTo(null)" @keydown="type" @blur="leave">
      <jupyter-widget v-if="plot && hasGl" :widget="plot"></jupyter-widget>
      <p v-else-if="plot" role="alert">A volume needs WebGL, which this browser lacks or has switched off.</p>
      <canvas ref="canvas" role="img" :aria-label="title"></canvas>
      <canvas ref="glass" aria-hidden="true"></canvas>
      <div v-if="gesture" v-show="name" class="tp-name" role="status" :style="nameStyle">{{ name }}</div>
    </div>
  </figure>
</template>

<script>
// What the pictures of one page have in common: their zooms by title, their layers' switches, and the clock.
function sharedBy(page) {
  const pages = window.tadpolePages = window.tadpolePages || {};
  return pages[page] = pages[page] || { views: new Set(), zooms: new Map(), chosen: new Map(), timeMs: null };
}

module.exports = {
  data: () => ({ title: "", note: "", legend: [], switches: [], listing: false, zoomed: false, name: "", nameStyle: {} }),
  computed: {
    hasGl: () => {
      const gl = document.createElement("canvas").getContext("webgl2");
      gl?.getExtension("WEBGL_lose_context")?.loseContext(); // a page may hold only a few
      return !!gl;
    },
  },
  mounted() {
    // Not in `data`, where Vue would watch every point.
    Object.assign(this, { layers: new Map(), shared: sharedBy(this.page), watcher: new ResizeObserver(this.repaintSoon) });
    this.shared.views.add(this);
    this.watcher.observe(this.$refs.area);
    this.start_afresh();
  },
  destroyed() {
    this.watcher.disconnect();
    this.shared.views.delete(this);
  },
  methods: {
    jupyter_show(picture, buffers) {
      const old = this.layers, data = (buffers || []).values();
      if (!old || picture.layers.some(({ name, kept }) => kept && !old.has(name))) return; // meant for an older view
      this.layers = new Map(picture.layers.map(({ name, kept, marks, switch: on }) => {
        const sheet = old.has(name) ? old.get(name).sheet : document.createElement("canvas");
        const layer = kept ? old.get(name) : { sheet, marks: [], painted: 0 };
        layer.switch = on;
        for (const looks of marks) {
          const { buffer, byteOffset, byteLength } = data.next().value;
          layer.marks.push({ ...looks, values: new Float32Array(buffer.slice(byteOffset, byteOffset + byteLength)) });
        }
        return [name, layer];
      }));
      const framing = JSON.stringify([picture.x, picture.timed || picture.y, picture.z, picture.close_up]);
      this.zoomKey = picture.timed ? "time" : picture.title;
      const zoom = this.shared.zooms.get(this.zoomKey);
      if (!zoom || zoom.framing !== framing) this.shared.zooms.set(this.zoomKey, { framing, box: picture.close_up });
      Object.assign(this, { picture, title: picture.title, note: picture.note, legend: picture.legend });
      this.repaintSoon();
    },
    repaintSoon() {
      this.waiting = this.waiting || requestAnimationFrame(() => { this.waiting = 0; this.repaint(); });
    },
    repaint() {
      const { picture, shared: { zooms, chosen }, $refs: { area, canvas } } = this;
      if (!picture || !area || area.clientWidth < 100 || area.clientHeight < 50) return;
      const size = this.size = [area.clientWidth, area.clientHeight], zoom = zooms.get(this.zoomKey).box;
      this.zoomed = !!zoom;
      this.switches = picture.layers.filter((layer) => layer.switch !== null).map(({ name, key, switch: on }) => (
        { name, key, on: chosen.has(name) ? chosen.get(name) : on }
      ));
      const shown = [...this.layers].filter(([name]) => !this.switches.some((other) => other.name === name && !other.on));
      if (picture.z) return this.repaintSpace(shown, zoom);
      const box = [...(zoom || [picture.x[1], picture.y[1], picture.x[2], picture.y[2]])];
      if (picture.timed) [box[1], box[3]] = [picture.y[1], picture.y[2]];
      const at = this.at = project(box, ...size, picture.to_scale), pen = blank(canvas, ...size);
      for (const [, layer] of shown) {
        if (!layer.marks.length || !PAINT[layer.marks[0].kind]) continue;
        this.paintLayer(layer, size, JSON.stringify([size, box, window.devicePixelRatio]));
        pen.drawImage(layer.sheet, 0, 0, ...size);
      }
      paintAxes(pen, picture, at);
      this.paintGlass();
    },
    // k3d is ready. In a volume, a zoom is a camera.
    enter(k3d) {
      const space = this.space = new Space(k3d);
      k3d.on(k3d.events.RENDERED, () => this.paintAbove());
      k3d.on(k3d.events.CAMERA_CHANGE, (camera) => {
        if (space.camera && camera.some((at, i) => Math.abs(at - space.camera[i]) > 1e-4 * space.span)) this.zoomTo(space.camera = camera);
      });
      this.repaintSoon();
    },
    repaintSpace(shown, camera) {
      if (!this.space) return;
      const [w, h] = this.size, same = (pixel) => pixel;
      this.at = { left: 0, top: 0, w, h, x: same, y: same };
      this.above = shown.filter(([, layer]) => !isSolid(layer)).flatMap(([, { marks }]) => marks);
      this.space.show(new Map(shown.filter(([, layer]) => isSolid(layer))), this.picture, camera, this.size);
      this.paintAbove();
    },
    paintAbove() {
      if (!this.above || !this.$refs.canvas) return;
      const rows = this.space.projection(...this.size), pen = blank(this.$refs.canvas, ...this.size);
      const flat = this.above.map((marks) => flattened(marks, rows));
      this.flashes = flat.filter(({ kind }) => kind === "flashes");
      flat.filter(({ kind }) => PAINT[kind]).forEach((marks) => paintMarks(pen, marks, this.at));
      this.paintGlass();
    },
    // Each layer keeps its own sheet, and paints only its new marks until the view changes.
    paintLayer(layer, size, view) {
      const at = this.at;
      if (layer.view !== view) {
        const pen = blank(layer.sheet, ...size);
        pen.rect(at.left, at.top, at.w, at.h);
        pen.clip();
        Object.assign(layer, { view, pen, painted: 0 });
      }
      layer.marks.slice(layer.painted).forEach((marks) => paintMarks(layer.pen, marks, at));
      layer.painted = layer.marks.length;
    },
    // What moves without the server lies on a glass above the picture: the clock, and the pointer.
    paintGlass() {
      const { at, from, here, shared: { timeMs } } = this;
      if (!at || !this.$refs.glass) return;
      const pen = blank(this.$refs.glass, ...this.size);
      const marksOf = (kind) => [...this.layers.values()].flatMap(({ marks }) => marks.length && marks[0].kind === kind ? marks : []);
      pen.save();
      pen.rect(at.left, at.top, at.w, at.h);
      pen.clip();
      if (timeMs !== null) (this.flashes || marksOf("flashes")).forEach((marks) => paintFlashes(pen, marks, at, timeMs));
      Object.assign(pen, { fillStyle: "#d81b3c", strokeStyle: "#1565c0", lineWidth: 2 });
      if (timeMs !== null && this.picture.timed) pen.fillRect(at.x(timeMs) - 0.75, at.top, 1.5, at.h);
      pen.beginPath();
      if (from && this.gesture === "line") [from, here].forEach((end) => pen.lineTo(...end));
      else if (from && !this.space) pen.rect(...from, here[0] - from[0], here[1] - from[1]);
      if (this.typing) [[9, 0], [0, 9]].forEach(([x, y]) => { pen.moveTo(here[0] - x, here[1] - y); pen.lineTo(here[0] + x, here[1] + y); });
      pen.stroke();
      pen.restore();
      this.lens = marksOf("turn").length ? paintTurns(pen, marksOf("turn"), at) : null;
    },
    flip(name, on) {
      this.shared.chosen.set(name, on);
      this.shared.views.forEach((view) => view.repaintSoon());
    },
    zoomTo(box) {
      this.shared.zooms.get(this.zoomKey).box = box;
      this.shared.views.forEach((view) => view.repaintSoon());
    },
    pointer({ clientX, clientY }) {
      const { left, top } = this.$refs.area.getBoundingClientRect();
      return [clientX - left, clientY - top];
    },
    spot(pixel) {
      if (this.space) return [...pixel, 1, 1, this.space.projection(...this.size)];
      return [...this.at.back(...pixel), this.at.kx, this.at.ky];
    },
    isInside([x, y]) {
      const { left, top, w, h } = this.at;
      return left - 4 <= x && x <= left + w + 4 && top - 4 <= y && y <= top + h + 4;
    },
    press(event) {
      if (event.button || !this.at) return;
      if (!this.space) this.$refs.area.setPointerCapture(event.pointerId); // or else k3d takes the drag
      this.listing = false;
      this.from = this.here = this.pointer(event);
    },
    moveTo(pixel, typing = false) {
      const drawn = this.from || this.typing || typing;
      Object.assign(this, { here: pixel, typing, name: "" });
      if (drawn) this.paintGlass();
      clearTimeout(this.resting);
      if (this.gesture && this.at && !this.from && this.isInside(pixel)) {
        this.resting = setTimeout(() => this.hover({ pixel, spot: this.spot(pixel) }), 120);
      }
    },
    jupyter_name(name, [x, y]) {
      if (!this.here || this.from || this.here === this.clicked || x !== this.here[0] || y !== this.here[1]) return;
      const [width, height] = this.size;
      this.name = name;
      this.nameStyle = {
        ...(x < width / 2 ? { left: `${x + 14}px` } : { right: `${width - x + 10}px` }),
        ...(y < height / 2 ? { top: `${y + 14}px` } : { bottom: `${height - y + 10}px` }),
      };
    },
    leave() {
      clearTimeout(this.resting);
      Object.assign(this, { from: null, here: null, typing: false, name: "" });
      this.paintGlass();
    },
    release() {
      const { from, here, gesture } = this;
      if (!from) return;
      const moved = [0, 1].map((i) => Math.abs(from[i] - here[i])), [a, b] = [from, here].map(this.spot);
      Object.assign(this, { from: null, clicked: here, name: "" }); // the name could cover the answer
      if (Math.max(...moved) <= 5) {
        if (this.picture.timed && this.shared.seek) this.shared.seek(a[0]);
        else if (gesture && this.isInside(here)) this.point([b]);
      } else if (gesture === "line" || gesture === "box") this.point([a, b]);
      else if (!this.space && moved[0] > 5 && (moved[1] > 5 || this.picture.timed)) {
        const box = [Math.min(a[0], b[0]), Math.min(a[1], b[1]), Math.max(a[0], b[0]), Math.max(a[1], b[1])];
        if (box[2] - box[0] > 1e-4 && (box[3] - box[1] > 1e-4 || this.picture.timed)) this.zoomTo(box);
      }
      this.paintGlass();
    },
    type(event) {
      if (!this.at) return;
      const { left, top, w, h } = this.at, [x, y] = this.here || [left + w / 2, top + h / 2];
      const way = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
      const stride = event.shiftKey ? 1 : 10, within = (value, low, span) => Math.min(Math.max(value, low), low + span);
      const move = this.space && { a: [0.15, 0, 1], d: [-0.15, 0, 1], w: [0, 0.15, 1], s: [0, -0.15, 1], "+": [0, 0, 1.2], "-": [0, 0, 1 / 1.2] }[event.key];
      if (move && !event.ctrlKey && !event.metaKey) this.zoomTo(this.space.moved(...move));
      else if (way) this.moveTo([within(x + stride * way[0], left, w), within(y + stride * way[1], top, h)], true);
      else if (event.key === "Escape") this.leave();
      else if (event.key === "Enter" || event.key === " ") {
        const ends = this.from || this.gesture === "click";
        this.from = this.from || [x, y];
        this.moveTo([x, y], true);
        if (ends) this.release();
      } else return;
      event.preventDefault();
    },
  },
};
</script>
