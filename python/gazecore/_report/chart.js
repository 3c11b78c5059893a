// Scales, axes and marks on a canvas, and the tooltip.

const [INK, SOFT, RULE] = ["#1b2430", "#586474", "#bcc5cf"];
const FONT = `12px ${getComputedStyle(document.body).fontFamily}`;

/** Maps values from `low` to `high` onto pixels from `from` to `to`. */
function scale(low, high, from, to, log = false) {
  const warp = log ? Math.log : (value) => value;
  const [start, rate] = [warp(low), (to - from) / (warp(high) - warp(low))];
  const place = (value) => from + (warp(value) - start) * rate;
  return Object.assign(place, { low, high, from, to, log });
}

/** A range with a margin, which is never empty. */
function padded(low, high, least = 0) {
  if (!(low <= high)) return [-1.5, 1.5];
  const half = Math.max((high - low) * 0.56, least / 2) || 0.5;
  return [(low + high) / 2 - half, (low + high) / 2 + half];
}

/** Round values on a scale, at least `spacing` pixels apart, each with its text. */
function ticks({ low, high, from, to, log }, spacing, { origin = 0, least = 0 } = {}) {
  const room = Math.max(Math.abs(to - from) / spacing, 1);
  const found = [];
  if (log) {
    const perDecade = room / Math.log10(high / low);
    const factors = perDecade > 8 ? [1, 2, 3, 5, 7] : perDecade > 3 ? [1, 2, 5] : [1];
    for (let power = Math.floor(Math.log10(low)); 10 ** power <= high; power++) {
      for (const factor of factors) found.push(Number(`${factor}e${power}`));
    }
    const inside = found.filter((value) => value >= low && value <= high);
    if (inside.length > 1) return inside.map((value) => [value, String(value)]);
    return ticks({ low, high, from, to }, spacing);
  }
  const rough = Math.max((high - low) / room, least);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const digits = clamp(-Math.floor(Math.log10(step) + 1e-9), 0, 20);
  const first = Math.ceil((low + origin) / step);
  for (let k = 0; k <= room && (first + k) * step <= high + origin; k++) {
    found.push([(first + k) * step - origin, ((first + k) * step).toFixed(digits)]);
  }
  return found;
}

/** A cleared canvas at the screen's resolution, measured in CSS pixels. */
class Chart {
  constructor(canvas) {
    [this.width, this.height] = [canvas.clientWidth, canvas.clientHeight];
    canvas.width = Math.round(this.width * devicePixelRatio);
    canvas.height = Math.round(this.height * devicePixelRatio);
    this.pen = canvas.getContext("2d");
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(this.pen, { font: FONT, textBaseline: "middle", lineJoin: "round" });
  }

  text(words, x, y, textAlign = "center", fillStyle = SOFT, maxWidth = undefined) {
    Object.assign(this.pen, { textAlign, fillStyle }).fillText(words, x, y, maxWidth);
  }

  box(x, y, width, height, fillStyle, globalAlpha = 1) {
    Object.assign(this.pen, { fillStyle, globalAlpha }).fillRect(x, y, width, height);
    this.pen.globalAlpha = 1;
  }

  /** Joins points [x, y]. One with NaN lifts the pen. */
  line(points, strokeStyle, lineWidth = 1) {
    const pen = Object.assign(this.pen, { strokeStyle, lineWidth });
    pen.beginPath();
    let down = false;
    for (const [x, y] of points) {
      const known = Number.isFinite(y);
      if (known && down) pen.lineTo(x, y);
      else if (known) pen.moveTo(x, y);
      down = known;
    }
    pen.stroke();
  }

  dot(x, y, radius, fillStyle, strokeStyle, lineWidth = 1) {
    const pen = this.pen;
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    if (fillStyle) Object.assign(pen, { fillStyle }).fill();
    if (strokeStyle) Object.assign(pen, { strokeStyle, lineWidth }).stroke();
  }

  /** Runs `draw` with nothing showing outside the two scales. */
  within(x, y, draw) {
    this.pen.save();
    this.pen.beginPath();
    this.pen.rect(x.from, y.from, x.to - x.from, y.to - y.from);
    this.pen.clip();
    draw();
    this.pen.restore();
  }

  xAxis(x, y, title, options = {}) {
    const [top, bottom] = [Math.min(y.from, y.to), Math.max(y.from, y.to)];
    for (const [value, words] of ticks(x, options.spacing ?? 44, options)) {
      this.box(Math.round(x(value)), top, 1, bottom - top + 4, SOFT, 0.14);
      const half = this.pen.measureText(words).width / 2;
      if (x(value) + half <= this.width) this.text(words, x(value), bottom + 13);
    }
    this.text(title, (x.from + x.to) / 2, bottom + 30);
  }

  yAxis(x, y, title, options = {}) {
    for (const [value, words] of ticks(y, 24, options)) {
      this.box(x.from - 4, Math.round(y(value)), x.to - x.from + 4, 1, SOFT, 0.14);
      this.text(words, x.from - 7, y(value), "right", SOFT, 33);
    }
    Object.assign(this.pen, { strokeStyle: RULE, lineWidth: 1 });
    this.pen.strokeRect(x.from + 0.5, y.from + 0.5, x.to - x.from, y.to - y.from);
    this.pen.save();
    this.pen.translate(x.from - 48, (y.from + y.to) / 2);
    this.pen.rotate(-Math.PI / 2);
    this.text(title, 0, 0);
    this.pen.restore();
  }

  /** Draws both axes over the whole canvas. Each is [low, high, title, options]. */
  frame([left, right, across, xOptions], [low, high, up, yOptions]) {
    const x = scale(left, right, 56, this.width - 8, xOptions?.log);
    const y = scale(low, high, this.height - 40, 6, yOptions?.log);
    this.xAxis(x, y, across, xOptions);
    this.yAxis(x, y, up, yOptions);
    return [x, y];
  }
}

/** Shows lines of text beside the pointer, or hides the tooltip if there are none. */
function showTip(lines = [], pointer = null) {
  const tip = document.getElementById("tip");
  tip.hidden = !lines.length;
  if (tip.hidden) return;
  tip.textContent = lines.join("\n");
  tip.style.left = "0";
  const beside = (at, size, room) => Math.max(at + 14 + size > room ? at - 14 - size : at + 14, 0);
  const room = document.documentElement;
  tip.style.top = `${beside(pointer.clientY, tip.offsetHeight, room.clientHeight)}px`;
  tip.style.left = `${beside(pointer.clientX, tip.offsetWidth, room.clientWidth)}px`;
}
