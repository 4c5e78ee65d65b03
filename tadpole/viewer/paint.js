// How marks and axes are painted. `canvas.py` puts this at the top of the script in `canvas.vue`.
const MARGIN = { left: 56, right: 14, top: 7, bottom: 36 };
const LEAST_MOVE = 1.5; // pixels: a line skips points that are nearer than this
const ARROW = 12, INK = "#24303f";
const GLOW_MS = 7; // a spike fades in this time

// Round values, about `count` of them, between low and high.
function ticks(low, high, count) {
  const rough = (high - low) / Math.max(count, 1), power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const first = Math.ceil(low / step), length = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, i) => +((first + i) * step).toPrecision(12));
}

// Where the plot lies in the canvas, and how the model's units become pixels and back.
function project([x0, y0, x1, y1], width, height, toScale) {
  let w = width - MARGIN.left - MARGIN.right, h = height - MARGIN.top - MARGIN.bottom;
  const spare = w, scale = Math.min(w / (x1 - x0), h / (y1 - y0));
  if (toScale) [w, h] = [scale * (x1 - x0), scale * (y1 - y0)];
  const left = MARGIN.left + (spare - w) / 2, top = MARGIN.top, kx = w / (x1 - x0), ky = h / (y1 - y0);
  const within = (value, low, high) => Math.min(Math.max(value, low), high);
  return {
    left, top, w, h, x0, y0, x1, y1, kx, ky,
    x: (x) => left + (x - x0) * kx,
    y: (y) => top + (y1 - y) * ky,
    back: (px, py) => [within(x0 + (px - left) / kx, x0, x1), within(y1 - (py - top) / ky, y0, y1)],
  };
}

function trace(pen, { values }, at) {
  pen.beginPath();
  let lastX = NaN, lastY = NaN;
  for (let i = 0; i < values.length; i += 2) {
    const x = at.x(values[i]), y = at.y(values[i + 1]);
    if (isNaN(x + y)) { lastX = NaN; continue; }
    const goesOn = !isNaN(values[i + 2] + values[i + 3]);
    if (isNaN(lastX)) pen.moveTo(x, y);
    else if (goesOn && Math.abs(x - lastX) + Math.abs(y - lastY) < LEAST_MOVE) continue;
    else pen.lineTo(x, y);
    lastX = x; lastY = y;
  }
}

function eachPoint({ values, columns }, at, draw) {
  for (let i = 0; i < values.length; i += columns) draw(at.x(values[i]), at.y(values[i + 1]), i);
}

function disc(pen, x, y, size) {
  pen.beginPath();
  pen.arc(x, y, size / 2, 0, 2 * Math.PI);
  pen.fill();
}

const PAINT = {
  lines(pen, marks, at) { trace(pen, marks, at); pen.stroke(); },
  dashes(pen, marks, at) { pen.setLineDash([4, 4]); PAINT.lines(pen, marks, at); },
  areas(pen, marks, at) { trace(pen, marks, at); pen.fill("evenodd"); },
  veil(pen, marks, at) { pen.fillRect(at.left, at.top, at.w, at.h); },
  dots(pen, marks, at) {
    const size = marks.size;
    eachPoint(marks, at, (x, y) => size > 3 ? disc(pen, x, y, size) : pen.fillRect(x - size / 2, y - size / 2, size, size));
  },
  rings(pen, marks, at) {
    Object.assign(pen, { strokeStyle: INK, lineWidth: 1.2 });
    eachPoint(marks, at, (x, y) => { disc(pen, x, y, marks.size); pen.stroke(); });
  },
  squares(pen, marks, at) {
    const size = marks.size;
    pen.lineWidth = 1.6;
    eachPoint(marks, at, (x, y) => pen.strokeRect(x - size / 2, y - size / 2, size, size));
  },
  crosses(pen, marks, at) {
    const arm = marks.size / 2;
    pen.lineWidth = 1.2;
    pen.beginPath();
    eachPoint(marks, at, (x, y) => [arm, -arm].forEach((up) => { pen.moveTo(x - arm, y - up); pen.lineTo(x + arm, y + up); }));
    pen.stroke();
  },
  arrows(pen, marks, at) {
    pen.beginPath();
    eachPoint(marks, at, (x, y, i) => {
      const angle = Math.atan2(at.y(marks.values[i + 3]) - at.y(0), at.x(marks.values[i + 2]) - at.x(0));
      const from = (x, y, length, turn) => [x + length * Math.cos(angle + turn), y + length * Math.sin(angle + turn)];
      const tip = from(x, y, ARROW / 2, 0);
      for (const [length, turn] of [[ARROW, Math.PI], [4, 2.6], [4, -2.6]]) {
        pen.moveTo(...tip);
        pen.lineTo(...from(...tip, length, turn));
      }
    });
    pen.stroke();
  },
  shade(pen, { values, columns, colour, box: [x0, y0, x1, y1] }, at) {
    const image = new ImageData(columns, values.length / columns), sheet = document.createElement("canvas");
    const rgb = [1, 3, 5].map((i) => parseInt(colour.slice(i, i + 2), 16));
    values.forEach((value, i) => image.data.set([...rgb, 255 * value], 4 * i));
    Object.assign(sheet, { width: image.width, height: image.height }).getContext("2d").putImageData(image, 0, 0);
    pen.transform(at.x(x1) - at.x(x0), 0, 0, at.y(y1) - at.y(y0), at.x(x0), at.y(y0));
    pen.drawImage(sheet, 0, 0, 1, 1);
  },
};

function paintMarks(pen, marks, at) {
  const { colour, size: lineWidth, opacity: globalAlpha } = marks;
  pen.save();
  Object.assign(pen, { fillStyle: colour, strokeStyle: colour, lineWidth, globalAlpha, lineJoin: "bevel" });
  PAINT[marks.kind](pen, marks, at);
  pen.restore();
}

// The cells that fired just before this time.
function paintFlashes(pen, { values, colour, size }, at, timeMs) {
  Object.assign(pen, { fillStyle: colour, strokeStyle: INK, lineWidth: 0.8 });
  for (let i = 0; i < values.length && values[i + 2] <= timeMs; i += 3) {
    const glow = 1 - (timeMs - values[i + 2]) / GLOW_MS;
    if (glow <= 0) continue;
    pen.globalAlpha = Math.sqrt(glow);
    disc(pen, at.x(values[i]), at.y(values[i + 1]), size * (0.5 + glow / 2));
    pen.stroke();
  }
  pen.globalAlpha = 1;
}

function arrow(pen, x0, y0, x1, y1) {
  const angle = Math.atan2(y1 - y0, x1 - x0), barb = Math.min(7, Math.hypot(x1 - x0, y1 - y0));
  pen.beginPath();
  pen.moveTo(x0, y0);
  pen.lineTo(x1, y1);
  for (const turn of [2.65, -2.65]) {
    pen.moveTo(x1, y1);
    pen.lineTo(x1 + barb * Math.cos(angle + turn), y1 + barb * Math.sin(angle + turn));
  }
  pen.stroke();
}

// A place for the lens that lies within the axes and leaves the cone in sight, ahead of it if there is room.
function placeLens(tipX, tipY, forward, wanted, { left, top, w, h }) {
  const within = (value, low, high) => Math.min(Math.max(value, low), high);
  for (let radius = Math.min(wanted, h / 2 - 1, w / 2 - 1); radius > 8; radius -= 4) {
    const away = radius + 30;
    for (const [x, y] of [[forward, 0], [-forward, 0], [0, -1], [0, 1], [1, 1], [1, -1], [-1, 1], [-1, -1]]) {
      const cx = within(tipX + away * x, left + radius + 1, left + w - radius - 1);
      const cy = within(tipY + away * y, top + radius + 1, top + h - radius - 1);
      if (Math.hypot(cx - tipX, cy - tipY) >= radius + 12) return { cx, cy, radius };
    }
  }
  return null;
}

// A lens beside a cone. Its heading runs through the middle, and each turn pulls that to one side.
function paintTurns(pen, turns, at) {
  const [x, y, dx, dy] = turns[0].values, tipX = at.x(x), tipY = at.y(y);
  if (x < at.x0 || x > at.x1 || y < at.y0 || y > at.y1) return;
  const lens = placeLens(tipX, tipY, dx < 0 ? -1 : 1, Math.max(92, 12 * turns.length + 30), at);
  if (!lens) return;
  const { cx, cy, radius } = lens;
  Object.assign(pen, { strokeStyle: INK, fillStyle: "#fff", lineWidth: 1, lineCap: "round", textBaseline: "middle" });
  pen.beginPath();
  pen.moveTo(tipX, tipY);
  pen.lineTo(cx, cy);
  pen.stroke();
  disc(pen, cx, cy, 2 * radius);
  pen.stroke();

  const angle = Math.atan2(-dy * at.ky, dx * at.kx), apart = (1.15 * radius) / turns.length;
  const largest = Math.max(...turns.map(({ values }) => Math.abs(values[4]))) || 1;
  pen.save();
  pen.translate(cx, cy);
  pen.rotate(angle);
  Object.assign(pen, { strokeStyle: "#8792a1", lineWidth: 3, font: "500 12px Roboto, sans-serif" });
  arrow(pen, 8 - radius, 0, radius - 6, 0);
  const upright = Math.sin(angle) > 0.1 ? -1 : 1; // words run across the heading, and never upside down
  turns.forEach(({ values, colour, label }, i) => {
    const along = (i - (turns.length - 1) / 2) * apart, aside = (-0.72 * radius * values[4]) / largest;
    Object.assign(pen, { strokeStyle: colour, fillStyle: colour, lineWidth: 2.5 });
    disc(pen, along, 0, 6);
    arrow(pen, along, 0, along, aside);
    const flip = Math.abs(Math.sin(angle)) > 0.1 ? upright : -Math.sign(Math.cos(angle)), free = aside > 0 ? -1 : 1;
    pen.save();
    pen.translate(along, 7 * free);
    pen.rotate((flip * Math.PI) / 2);
    pen.textAlign = flip * free > 0 ? "left" : "right";
    pen.fillText(label, 0, 0, 0.7 * radius);
    pen.restore();
  });
  pen.restore();
  return lens;
}

function paintAxes(pen, picture, at) {
  const bottom = at.top + at.h, number = (value) => value.toLocaleString("en", { maximumSignificantDigits: 9 });
  Object.assign(pen, { font: "12px Roboto, sans-serif", fillStyle: "#4d5968", strokeStyle: "#b9c1cc", textAlign: "center" });
  pen.strokeRect(at.left - 0.5, at.top - 0.5, at.w + 1, at.h + 1);
  for (const x of ticks(at.x0, at.x1, at.w / 55)) {
    pen.fillRect(at.x(x) - 0.5, bottom, 1, 4);
    const last = at.left + at.w + MARGIN.right - pen.measureText(number(x)).width / 2; // or it would be cut off
    pen.fillText(number(x), Math.min(at.x(x), last), bottom + 16);
  }
  pen.fillText(picture.x[0], at.left + at.w / 2, bottom + 31);
  pen.textAlign = "right";
  const short = (y) => (y >= 1e4 && y % 1000 == 0 ? `${number(y / 1000)}k` : number(y));
  const upright = picture.y[3].length
    ? picture.y[3].filter(([y]) => at.y0 <= y && y <= at.y1)
    : [...ticks(at.y0, at.y1, at.h / 20 - at.h / 100)].map((y) => [y, short(y)]);
  let last = -Infinity;
  for (const [y, words] of [...upright].sort(([a], [b]) => b - a)) {
    if (at.y(y) - last < 13) continue; // its words would touch those above
    last = at.y(y);
    pen.fillRect(at.left - 4, at.y(y) - 0.5, 4, 1);
    pen.fillText(words, at.left - 6, at.y(y) + 4);
  }
  pen.textAlign = "center";
  pen.rotate(-Math.PI / 2);
  pen.fillText(picture.y[0], -at.top - at.h / 2, at.left - 44, at.h + 14);
}

// Give a canvas its size, which also clears it, and return a pen that works in CSS pixels.
function blank(canvas, width, height) {
  const ratio = window.devicePixelRatio;
  const pen = Object.assign(canvas, { width: width * ratio, height: height * ratio }).getContext("2d");
  pen.scale(ratio, ratio);
  return pen;
}
