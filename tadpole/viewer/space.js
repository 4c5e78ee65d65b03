// A picture with a z axis. k3d draws its many lines and its walls, and the few marks that lie above them are
// projected onto the glass. `canvas.py` puts this after `paint.js`.
const IDENTITY = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];
const ROUNDING = 1e-3; // without this k3d rules a box of just 1,000 ten times too finely
const MOST_PARTS = 12; // of a layer that grows; beyond that they are joined

const isSolid = (layer) => layer.switch !== null && layer.marks.every(({ kind }) => kind in SOLID);
const packed = (data, columns) => ({ data, shape: columns ? [data.length / columns, columns] : [data.length] });

// The points of several marks without their gaps, a colour for each, and the pairs that a line joins.
function gathered(marks) {
  const rows = marks.reduce((sum, { values }) => sum + values.length / 3, 0);
  const points = new Float32Array(3 * rows), colours = new Uint32Array(rows), pairs = new Uint32Array(2 * rows);
  let count = 0, ends = 0;
  for (const { values, colour } of marks) {
    const rgb = parseInt(colour.slice(1), 16);
    for (let i = 0; i < values.length; i += 3) {
      if (isNaN(values[i])) continue;
      if (i && !isNaN(values[i - 3])) [pairs[ends++], pairs[ends++]] = [count - 1, count];
      for (let axis = 0; axis < 3; axis++) points[3 * count + axis] = values[i + axis];
      colours[count++] = rgb;
    }
  }
  return {
    count,
    points: packed(points.slice(0, 3 * count), 3),
    colors: packed(colours.slice(0, count)),
    pairs: packed(pairs.slice(0, ends), 2),
  };
}

// Marks of each kind as one of k3d's objects. `pixel` is the length of one in the whole view.
const SOLID = {
  lines: ({ points, colors, pairs }, { opacity }) => (
    { type: "Lines", shader: "simple", indices_type: "segment", vertices: points, indices: pairs, colors, opacity: 0.5 * opacity }
  ),
  dots: ({ points, colors }, { size }, pixel) => (
    { type: "Points", shader: "flat", positions: points, colors, point_size: 1.3 * size * pixel }
  ),
  surface: ({ points, count }, { colour }) => ({
    type: "Mesh", side: "double", flat_shading: true, alpha_mode: "blend", roughness: 0.8, metalness: 0,
    vertices: points, indices: packed(Uint32Array.from({ length: count }, (_, i) => i), 3), color: parseInt(colour.slice(1), 16),
  }),
};

class Space {
  constructor(k3d) {
    Object.assign(this, { k3d, parts: new Map(), lastId: 0, loading: Promise.resolve() });
  }

  // Give k3d what it lacks of these layers, and take away all others.
  show(layers, picture, camera, [width, height]) {
    const axes = [picture.x, picture.y, picture.z], grid = [1, 2].flatMap((end) => axes.map((axis) => axis[end]));
    this.span = Math.hypot(...axes.map(([, low, high]) => high - low));
    if (String(grid) !== String(this.grid)) this.k3d.setGrid((this.grid = grid).map((at, i) => at + (i > 2) * ROUNDING));
    this.look(camera || this.home(Math.max(1, height / width)));
    const objects = [], gone = [];
    for (const [name, part] of this.parts) {
      if (layers.get(name) === part.layer && (part.ids.length < MOST_PARTS || part.count === part.layer.marks.length)) continue;
      gone.push(...part.ids);
      this.parts.delete(name);
    }
    for (const [name, layer] of layers) {
      const part = this.parts.get(name) || { layer, ids: [], count: 0 }, news = layer.marks.slice(part.count);
      for (const kind of new Set(news.map(({ kind }) => kind))) {
        const own = news.filter((marks) => marks.kind === kind), points = gathered(own);
        if (!points.count) continue;
        const common = { id: ++this.lastId, visible: true, opacity: own[0].opacity, color: 0xffffff, model_matrix: { data: IDENTITY } };
        objects.push({ ...common, ...SOLID[kind](points, own[0], this.span / 600) });
        part.ids.push(common.id);
      }
      this.parts.set(name, Object.assign(part, { count: layer.marks.length }));
    }
    if (!objects.length && !gone.length) return;
    this.loading = this.loading
      .then(() => objects.length && this.k3d.load({ objects }))
      .then(() => gone.forEach((id) => this.k3d.removeObject(id)));
  }

  // A camera is its place, its target and its upward direction.
  home(farther) {
    const middle = [0, 1, 2].map((i) => (this.grid[i] + this.grid[i + 3]) / 2);
    return [...middle.map((at, i) => at + 2.25 * farther * this.span * [0.35, -0.85, 0.4][i]), ...middle, 0, 0, 1];
  }

  look(camera) {
    if (String(camera) === String(this.camera)) return;
    this.k3d.setCamera(this.camera = camera);
    this.k3d.render();
  }

  // The camera after a turn about z, a tilt and a step closer.
  moved(turn, tilt, closer) {
    const target = this.camera.slice(3, 6), [x, y, z] = target.map((at, i) => this.camera[i] - at);
    const far = Math.hypot(x, y, z) / closer, around = Math.atan2(y, x) + turn;
    const up = Math.min(Math.max(Math.atan2(z, Math.hypot(x, y)) + tilt, -1.5), 1.5);
    const way = [Math.cos(around) * Math.cos(up), Math.sin(around) * Math.cos(up), Math.sin(up)];
    return [...target.map((at, i) => at + far * way[i]), ...target, 0, 0, 1];
  }

  // Three rows that take x, y, z, 1 to a pixel's x and y, each times its depth, and that depth.
  projection(width, height) {
    const { camera } = this.k3d.getWorld();
    camera.updateMatrixWorld();
    const m = camera.projectionMatrix.clone().multiply(camera.matrixWorldInverse).elements;
    const row = (of) => [0, 4, 8, 12].map(of);
    return [row((i) => (m[i + 3] + m[i]) * width / 2), row((i) => (m[i + 3] - m[i + 1]) * height / 2), row((i) => m[i + 3])];
  }
}

// Marks in pixels. A column after z, such as the time of a flash, stays. What is behind the camera is NaN.
function flattened(marks, rows) {
  const { values, columns } = marks, flat = new Float32Array(values.length / columns * (columns - 1));
  for (let i = 0, j = 0; i < values.length; i += columns, j += columns - 1) {
    const [x, y, depth] = rows.map(([a, b, c, d]) => a * values[i] + b * values[i + 1] + c * values[i + 2] + d);
    flat.set([depth > 0 ? x / depth : NaN, y / depth, ...values.subarray(i + 3, i + columns)], j);
  }
  return { ...marks, values: flat, columns: columns - 1 };
}
