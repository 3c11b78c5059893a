// Mouse, touch, keys and buttons, which all move the trace.

function connectPointers(trace) {
  const { canvas, overview, data } = trace;
  const down = new Map(); // where each finger or the mouse is
  let travelled = 0;
  const grip = () => {
    const places = [...down.values()];
    const [low, high] = [Math.min(...places), Math.max(...places)];
    return { middle: (low + high) / 2, spread: Math.max(high - low, 20) };
  };

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    canvas.setPointerCapture(event.pointerId);
    travelled = down.size ? Infinity : 0;
    down.set(event.pointerId, event.clientX);
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!down.has(event.pointerId)) return showTip(trace.detailsAt(event.clientX), event);
    const before = grip();
    const held = trace.timeAt(before.middle);
    travelled += Math.abs(event.clientX - down.get(event.pointerId));
    down.set(event.pointerId, event.clientX);
    const after = grip();
    trace.zoom(before.spread / after.spread, held);
    trace.show(trace.from + held - trace.timeAt(after.middle), trace.span);
    showTip();
  });
  canvas.addEventListener("pointerup", (event) => {
    if (down.delete(event.pointerId) && travelled < 4) {
      trace.select(eventAt(data, trace.timeAt(event.clientX)));
    }
  });
  canvas.addEventListener("pointercancel", (event) => down.delete(event.pointerId));
  canvas.addEventListener("pointerleave", () => showTip());
  canvas.addEventListener("dblclick", () => trace.selected >= 0 && trace.visit(trace.selected));

  const wheel = (event) => {
    const pixels = event.deltaMode ? 30 : 1;
    if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
      const share = ((event.deltaX || event.deltaY) * pixels) / canvas.clientWidth;
      trace.show(trace.from + share * trace.span, trace.span);
    } else {
      // With nothing left to zoom out to, the page scrolls on.
      if (event.deltaY > 0 && trace.span >= data.end_s && !event.ctrlKey) return;
      const rate = event.ctrlKey ? 0.01 : 0.003; // a touchpad's pinch comes with Ctrl
      const factor = Math.exp(clamp(event.deltaY * pixels * rate, -1, 1));
      trace.zoom(factor, trace.timeAt(event.clientX));
    }
    event.preventDefault();
    showTip();
  };
  canvas.addEventListener("wheel", wheel, { passive: false });

  const jump = (event) => trace.centre(trace.timeAt(event.clientX, overview));
  overview.addEventListener("pointerdown", (event) => {
    overview.setPointerCapture(event.pointerId);
    jump(event);
  });
  overview.addEventListener("pointermove", (event) => {
    if (overview.hasPointerCapture(event.pointerId)) jump(event);
  });
}

function connectCommands(trace) {
  const { data } = trace;
  const byId = (id) => document.getElementById(id);
  const buttons = {
    previous: () => trace.step(-1, Number(byId("kind").value)),
    next: () => trace.step(1, Number(byId("kind").value)),
    in: () => trace.zoom(0.5),
    out: () => trace.zoom(2),
    all: () => trace.show(0, Infinity),
  };
  for (const [id, act] of Object.entries(buttons)) byId(id).addEventListener("click", act);

  const keys = {
    p: buttons.previous,
    n: buttons.next,
    "+": buttons.in,
    "=": buttons.in,
    "-": buttons.out,
    0: buttons.all,
    arrowleft: () => trace.show(trace.from - trace.span / 4, trace.span),
    arrowright: () => trace.show(trace.from + trace.span / 4, trace.span),
  };
  const ownKeys = {
    home: () => trace.show(0, trace.span),
    end: () => trace.show(Infinity, trace.span),
  };
  document.addEventListener("keydown", (event) => {
    const { target, ctrlKey, metaKey, altKey } = event;
    const key = event.key.toLowerCase();
    const act = keys[key] ?? (target === trace.canvas ? ownKeys[key] : null);
    if (!act || ctrlKey || metaKey || altKey || target.matches("input, select")) return;
    event.preventDefault();
    showTip();
    act();
  });

  byId("time").addEventListener("change", ({ target }) => {
    if (!target.value) return;
    const time = target.valueAsNumber - data.origin_s;
    trace.select(eventAt(data, time + 1e-6));
    trace.centre(time, Math.min(trace.span, 2));
  });

  const { edges, shift_s } = data.blocks;
  const choice = byId("block");
  choice.hidden = shift_s.length < 2;
  choice.add(new Option("Go to block", ""));
  shift_s.forEach((_, block) => choice.add(new Option(blockName(data, block), block)));
  choice.addEventListener("change", () => {
    if (!choice.value) return;
    const block = Number(choice.value);
    const [first, last] = [edges[block], edges[block + 1] - 1].map((i) => data.samples.t[i]);
    trace.show(first, last + data.period_s - first);
  });
}
