// Puts a map that pans and zooms in the place of the still one. It shows the gauges that the search has found, and
// tells a click to any listener for "place", who may take it.
"use strict";
(() => {
  const read = (id) => JSON.parse(document.getElementById(id).textContent);
  const terrain = read("terrain"), colourings = read("colourings"), figure = document.querySelector(".map");
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const draw = (tag, attributes, ...children) => {
    const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const name in attributes) element.setAttribute(name, attributes[name]);
    element.append(...children);
    return element;
  };
  const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
  const [west, south, east, north] = terrain.home;
  const squeeze = Math.max(0.05, Math.cos(((south + north) / 360) * Math.PI));
  const unknown = { name: "Not known", colour: "#c3cad1" };
  const gauges = Array.from(document.querySelectorAll("tr[data-place]"), (row) => {
    const [latitude, longitude, classes] = row.dataset.place.split(" ");
    return { row, classes, latitude: +latitude, longitude: longitude < west ? +longitude + 360 : +longitude };
  });

  const ground = draw("g", { fill: "none", "stroke-linejoin": "round" }, ...terrain.layers.map((lines, i) => draw("path", {
    d: lines.map((steps) => `M${steps[0]} ${steps[1]}l${steps.slice(2).join(" ")}`).join(""),
    [terrain.widths[i] ? "stroke" : "fill"]: terrain.colours[i], "stroke-width": 1.4 * terrain.widths[i], "vector-effect": "non-scaling-stroke",
  })));
  const overlay = draw("g"), ring = draw("circle", { r: 0, fill: "none", stroke: "#1f2933", "stroke-width": 2, "pointer-events": "none" });
  const svg = draw("svg", { class: "map-view", tabindex: 0, role: "group", style: `background:${terrain.sea}`,
    "aria-label": "Map of the gauges. The arrow keys pan, plus and minus zoom, and Enter opens the gauge nearest the middle." }, ground, overlay, ring);
  const select = make("select"), label = make("label", { textContent: "Colour by " }), tools = make("div", { className: "map-tools" });
  const key = make("p", { className: "map-key" }), choice = make("p", { className: "map-choice", role: "status" });
  select.append(...colourings.map((c) => new Option(c.name, c.key)));
  label.append(select);
  const button = (textContent, ariaLabel, onclick) => make("button", { type: "button", textContent, ariaLabel, onclick });
  tools.append(label, button("+", "Zoom in", () => zoom(2)), button("−", "Zoom out", () => zoom(0.5)), button("All", "Show all gauges", () => move(home())));
  for (const still of figure.querySelectorAll(".chart, .colouring")) still.remove();
  figure.prepend(tools, svg, key, choice);

  // The view is its middle and its zoom; scale is pixels to a degree of latitude.
  const home = () => ({ longitude: (west + east) / 2, latitude: (south + north) / 2, zoom: 1 });
  let view = home(), width, height, scale, found = gauges, marks = [], pin, chosen;
  const toScreen = (p) => ({ x: width / 2 + (p.longitude - view.longitude) * squeeze * scale, y: height / 2 - (p.latitude - view.latitude) * scale });
  const toEarth = (p) => ({ longitude: view.longitude + (p.x - width / 2) / squeeze / scale, latitude: view.latitude - (p.y - height / 2) / scale });
  const inSight = (p) => p.x >= 0 && p.x <= width && p.y >= 0 && p.y <= height;

  // spread moves each mark to the nearest place, along a sunflower's spiral, at which it hides no other.
  function spread(size) {
    const cells = new Map(), cell = (x, y) => Math.floor(x / size) * 4096 + Math.floor(y / size);
    const free = (x, y) => [-4097, -4096, -4095, -1, 0, 1, 4095, 4096, 4097].every((step) =>
      !cells.get(cell(x, y) + step)?.some((other) => Math.hypot(other.x - x, other.y - y) < 0.75 * size));
    for (const mark of marks) {
      for (let i = 0; i < 150; i++) {
        const reach = 0.3 * size * Math.sqrt(i), x = mark.x + reach * Math.cos(2.39996 * i), y = mark.y + reach * Math.sin(2.39996 * i);
        if (!free(x, y)) continue;
        cells.set(cell(x, y), [...(cells.get(cell(x, y)) ?? []), Object.assign(mark, { x, y })]);
        break;
      }
    }
  }

  function names() {
    const written = [];
    return (terrain.names ?? []).flatMap(({ text, at }) => {
      const p = { ...toScreen({ longitude: at[0], latitude: at[1] }), half: 3.5 * text.length + 4 };
      if (!inSight(p) || written.some((q) => Math.abs(p.x - q.x) < p.half + q.half && Math.abs(p.y - q.y) < 18)) return [];
      written.push(p);
      return draw("text", { x: p.x, y: p.y + 4, fill: terrain.colours.at(-1), "text-anchor": "middle" }, text);
    });
  }

  function scaleBar() {
    const least = (45 / scale) * terrain.perDegree, power = 10 ** Math.floor(Math.log10(least));
    const distance = power * [1, 2, 5, 10].find((multiple) => multiple * power >= least);
    const length = (distance / terrain.perDegree) * scale * squeeze / Math.max(0.05, Math.cos((view.latitude / 180) * Math.PI));
    return [draw("path", { d: `M10 ${height - 14}v4h${length}v-4`, fill: "none", stroke: "#1f2933" }),
      draw("text", { x: length + 15, y: height - 9, fill: "#1f2933" }, `${distance.toLocaleString("en")} ${terrain.unit}`)];
  }

  const title = (gauge) => [0, 1].map((i) => gauge.row.cells[i].textContent).filter((text) => text !== "–").join(" ");
  const address = (gauge) => gauge.row.cells[0].firstElementChild?.getAttribute("href");
  function render() {
    width = figure.clientWidth || width;
    height = Math.round(clamp((width * (north - south)) / ((east - west) * squeeze), 300, Math.max(340, 0.7 * width)));
    scale = view.zoom * Math.min(height / (north - south), width / ((east - west) * squeeze));
    svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    svg.style.touchAction = view.zoom > 1 ? "none" : "pan-y"; // until then, a finger scrolls the page
    const origin = toScreen({ longitude: 0, latitude: 0 }), step = scale / terrain.steps;
    ground.setAttribute("transform", `matrix(${step * squeeze} 0 0 ${-step} ${origin.x} ${origin.y})`);

    const index = Math.max(select.selectedIndex, 0), classOf = (gauge) => colourings[index].classes[gauge.classes[index]] ?? unknown;
    marks = found.map((gauge) => ({ gauge, ...toScreen(gauge) })).filter(inSight);
    const squares = new Set(marks.map((m) => Math.floor(m.x / 40) * 4096 + Math.floor(m.y / 40))).size; // that hold a mark
    const size = clamp(23 * Math.sqrt(squares / marks.length), marks.length > 1000 ? 4 : 8, width < 500 ? 16 : 12);
    const classes = [...colourings[index].classes, ...(gauges.some((gauge) => classOf(gauge) === unknown) ? [unknown] : [])];
    let dots;
    if (marks.length <= 1000) {
      spread(size);
      dots = marks.map(({ gauge, x, y }) => draw("a", address(gauge) ? { href: address(gauge), tabindex: -1 } : {}, draw("title", {}, title(gauge)),
        draw("circle", { cx: x, cy: y, r: size / 2, fill: classOf(gauge).colour, stroke: "#52606d", "stroke-width": 0.7 })));
    } else {
      const layer = (some, stroke, wide) => draw("path", { d: some.map((m) => `M${m.x.toFixed(1)} ${m.y.toFixed(1)}h0`).join(""), stroke, "stroke-width": wide, "stroke-linecap": "round" });
      dots = [layer(marks, "#9aa5b1", size + 1), ...classes.map((c) => layer(marks.filter((m) => classOf(m.gauge) === c), c.colour, size))];
    }
    const at = pin && toScreen(pin);
    overlay.replaceChildren(...names(), ...dots, ...scaleBar(), at ? draw("path", { d: `M${at.x - 9} ${at.y}h18m-9-9v18`, stroke: "#d55e00", "stroke-width": 3 }) : "");
    key.replaceChildren(...classes.map((c) => {
      const entry = make("span", { textContent: c.name });
      entry.prepend(make("i", { style: `background:${c.colour}` }));
      return entry;
    }));
    circle(marks.find((mark) => mark.gauge === chosen));
  }

  function circle(mark) {
    for (const [name, value] of Object.entries({ cx: mark?.x ?? 0, cy: mark?.y ?? 0, r: mark ? 11 : 0 })) ring.setAttribute(name, value);
  }
  function point(mark) {
    if (!mark || mark.gauge === chosen) return;
    chosen = mark.gauge;
    circle(mark);
    const heading = document.querySelector(".gauges th:nth-child(3)").firstChild.textContent;
    const flood = Array.from(chosen.row.cells[2].childNodes, (node) => node.textContent).filter(Boolean).join(", ");
    choice.replaceChildren(make(address(chosen) ? "a" : "b", { href: address(chosen), textContent: title(chosen) }), ` · ${heading}: ${flood}`);
  }
  function nearest(p, reach) {
    let best;
    for (const mark of marks) {
      const distance = Math.hypot(mark.x - p.x, mark.y - p.y);
      if (distance < reach) [best, reach] = [mark, distance];
    }
    return best;
  }

  const choices = () => new URLSearchParams(location.hash.includes("=") ? location.hash.slice(1) : "");
  let frame, saving;
  function save() {
    const all = choices();
    select.selectedIndex > 0 ? all.set("colour", select.value) : all.delete("colour");
    view.zoom > 1 ? all.set("view", [view.latitude.toFixed(4), view.longitude.toFixed(4), view.zoom.toFixed(2)].join("_")) : all.delete("view");
    history.replaceState(null, "", all.size ? "#" + all : location.pathname + location.search);
  }
  function restore() {
    const [latitude, longitude, zoom] = (choices().get("view") ?? "").split("_").map(Number);
    view = zoom >= 1 && isFinite(latitude + longitude + zoom) ? { latitude, longitude, zoom } : home();
    select.selectedIndex = Math.max(0, colourings.findIndex((c) => c.key === choices().get("colour")));
    render();
  }
  function move(to) {
    const zoom = clamp(to.zoom, 1, 500), slack = 0.6 * (1 - 1 / zoom), middle = home();
    const across = slack * Math.max(east - west, (width * view.zoom) / scale / squeeze), up = slack * Math.max(north - south, (height * view.zoom) / scale);
    scale *= zoom / view.zoom;
    view = { zoom, longitude: clamp(to.longitude, middle.longitude - across, middle.longitude + across), latitude: clamp(to.latitude, middle.latitude - up, middle.latitude + up) };
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(render);
    clearTimeout(saving);
    saving = setTimeout(save, 200);
  }
  const middle = () => ({ x: width / 2, y: height / 2 });
  const pan = (x, y) => move({ ...toEarth({ x: width / 2 + x, y: height / 2 + y }), zoom: view.zoom });
  function zoom(factor, about = middle()) {
    factor = clamp(view.zoom * factor, 1, 500) / view.zoom;
    move({ ...toEarth({ x: about.x + (width / 2 - about.x) / factor, y: about.y + (height / 2 - about.y) / factor }), zoom: view.zoom * factor });
  }

  // A finger first names a gauge and then opens it, since it cannot hover.
  function press(p, mark, byFinger) {
    const place = toEarth(p), detail = { latitude: place.latitude, longitude: ((place.longitude + 540) % 360) - 180, onGauge: !!mark };
    if (!document.dispatchEvent(new CustomEvent("place", { detail, cancelable: true }))) {
      pin = place;
      render();
    } else if (mark && address(mark.gauge) && (!byFinger || mark.gauge === chosen)) {
      save();
      location.href = address(mark.gauge);
    } else point(mark);
  }

  const pointers = new Map();
  let travelled = 0, byFinger = false;
  const where = (event) => {
    const box = svg.getBoundingClientRect();
    return { x: ((event.clientX - box.x) * width) / box.width, y: ((event.clientY - box.y) * height) / box.height };
  };
  svg.addEventListener("pointerdown", (event) => {
    pointers.set(event.pointerId, where(event));
    [travelled, byFinger] = [0, event.pointerType === "touch"];
  });
  svg.addEventListener("pointermove", (event) => {
    const now = where(event), was = pointers.get(event.pointerId);
    if (!was) {
      const mark = nearest(now, 10);
      svg.classList.toggle("near", !!mark);
      return point(mark);
    }
    pointers.set(event.pointerId, now);
    if ((travelled += Math.hypot(now.x - was.x, now.y - was.y)) < 5) return;
    svg.setPointerCapture(event.pointerId);
    const other = [...pointers.values()].find((p) => p !== now), apart = (p) => Math.hypot(p.x - other.x, p.y - other.y) || 1;
    other ? zoom(apart(now) / apart(was), other) : pan(was.x - now.x, was.y - now.y);
  });
  for (const end of ["pointerup", "pointercancel"]) addEventListener(end, (event) => pointers.delete(event.pointerId));
  svg.addEventListener("dragstart", (event) => event.preventDefault());
  svg.addEventListener("click", (event) => {
    if (event.ctrlKey || event.metaKey || !event.detail) return; // the link's own business
    event.preventDefault();
    if (travelled < 5) press(where(event), nearest(where(event), byFinger ? 24 : 10), byFinger);
  });
  // The wheel scrolls the page until the reader has turned to the map.
  svg.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !figure.contains(document.activeElement)) return;
    event.preventDefault();
    zoom(1.5 ** clamp(-event.deltaY / 100, -1, 1), where(event));
  }, { passive: false });
  svg.addEventListener("keydown", (event) => {
    const act = {
      ArrowLeft: () => pan(-40, 0), ArrowRight: () => pan(40, 0), ArrowUp: () => pan(0, -40), ArrowDown: () => pan(0, 40),
      "+": () => zoom(2), "=": () => zoom(2), "-": () => zoom(0.5), Enter: () => press(middle(), nearest(middle(), Infinity)),
    }[event.key];
    if (!act || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    act();
    requestAnimationFrame(() => point(nearest(middle(), Infinity)));
  });
  select.addEventListener("change", () => (render(), save()));
  document.addEventListener("found", (event) => {
    const rows = new Set(event.detail), now = gauges.filter((gauge) => rows.has(gauge.row));
    if (now.length === found.length && now.every((gauge, i) => gauge === found[i])) return;
    found = now;
    render();
  });
  addEventListener("resize", render);
  addEventListener("hashchange", restore);
  addEventListener("pageshow", (event) => event.persisted || select.value === (choices().get("colour") ?? colourings[0].key) || restore());
  restore();
})();
