"use strict";

const byId = (id) => document.getElementById(id);
const parsed = (kind) => [...document.querySelectorAll(`script.${kind}`)].map((node) => JSON.parse(node.textContent));
const [facts] = parsed("facts");
const pages = parsed("page");
const stage = byId("stage");

const PX_PER_PT = facts.dpi / 72;
const EYE_SIGMA_PX = (0.0635 * facts.distanceMm / 300) * facts.dpi / 25.4;
const LIFE_SIZE = 96 / facts.dpi;
const MAX_ZOOM = 32;
const PROBLEMS = {
  vanish: { text: "May vanish", colour: "#e5262d" },
  break: { text: "Breaks up", colour: "#ff8a00" },
  weight: { text: "Changes weight", colour: "#9455e0" },
};
const HINTS = {
  risk: "Uncorrected, with the lines at risk marked: red may vanish, orange breaks up, violet changes weight.",
  dots: "Drag the divider to compare. Scroll to zoom and drag to move.",
  reading: `Blurred as the eye blurs it from ${facts.distanceMm} mm.`,
};

// x and y are the device pixel at the middle of the stage; zoom is CSS pixels to a device pixel.
const state = { page: pages[0], view: "risk", x: 0, y: 0, zoom: 1, split: 0.5, fitted: true, row: null, place: 0 };
let pictures = new Map();
let queued = false;

// Text from the document only ever reaches the page through textContent.
function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

// Drawing

function picture(index) {
  if (!pictures.has(index)) {
    pictures.set(index, Object.assign(new Image(), { onload: redraw, src: state.page.pictures[index] }));
  }
  const image = pictures.get(index);
  return image.complete ? image : null;
}

function prepared(canvas) {
  const ratio = window.devicePixelRatio;
  canvas.width = Math.round(stage.clientWidth * ratio);
  canvas.height = Math.round(stage.clientHeight * ratio);
  const scale = state.zoom * ratio;
  const left = Math.round(canvas.width / 2 - state.x * scale);
  const top = Math.round(canvas.height / 2 - state.y * scale);
  return { context: canvas.getContext("2d"), scale, left, top };
}

// Gives the number of tiles in view that the file had no room for.
function drawPrint(canvas, side) {
  const { page } = state;
  const { context, scale, left, top } = prepared(canvas);
  const box = (x, y, width, height) => {
    const [x0, y0] = [Math.round(left + x * scale), Math.round(top + y * scale)];
    return [x0, y0, Math.round(left + (x + width) * scale) - x0, Math.round(top + (y + height) * scale) - y0];
  };
  const whole = (side) => Math.ceil(side / page.factor) * page.factor;
  context.rect(...box(0, 0, page.columns, page.rows));
  context.clip();
  context.fillStyle = "#fff";
  context.fill();
  context.imageSmoothingQuality = "high";
  const overview = picture(page.overviews[side]);
  if (overview) context.drawImage(overview, ...box(0, 0, whole(page.columns), whole(page.rows)));
  if (scale < Math.min(0.6, (state.view === "reading" ? 1.2 : 2.4) / page.factor)) return 0;

  context.imageSmoothingEnabled = scale < 2;
  const span = (start, length, size) => [
    Math.max(0, Math.floor(-start / scale / facts.tile)),
    Math.ceil(Math.min((length - start) / scale, size) / facts.tile),
  ];
  const [firstColumn, endColumn] = span(left, canvas.width, page.columns);
  const [firstRow, endRow] = span(top, canvas.height, page.rows);
  let missing = 0;
  for (let row = firstRow; row < endRow; row++) {
    for (let column = firstColumn; column < endColumn; column++) {
      const index = page.tiles[`${column},${row}`]?.[side];
      const [x, y] = [column * facts.tile, row * facts.tile];
      if (index === undefined) missing++;
      else if (index < 0) context.fillRect(...box(x, y, facts.tile, facts.tile));
      else if (picture(index)) context.drawImage(picture(index), ...box(x, y, picture(index).width, picture(index).height));
    }
  }
  return missing;
}

function drawMarks() {
  const { context, scale, left, top } = prepared(byId("marks"));
  const perPoint = scale * PX_PER_PT;
  const cssPixel = window.devicePixelRatio / perPoint;
  context.setTransform(perPoint, 0, 0, perPoint, left, top);
  if (state.view === "risk") {
    Object.assign(context, { lineWidth: Math.max(1.6 * cssPixel, 1), lineJoin: "round", globalAlpha: 0.55 });
    for (const row of state.page.table) {
      for (const mark of row.marks) {
        const [x0, y0, x1, y1] = mark.window;
        context.save();
        context.beginPath();
        context.rect(x0, y0, x1 - x0, y1 - y0);
        context.clip();
        context.strokeStyle = PROBLEMS[row.problem].colour;
        context.stroke(mark.shape ??= new Path2D(mark.path));
        context.restore();
      }
    }
  }
  if (state.row) {
    const { x, y } = state.row.places[state.place];
    Object.assign(context, { lineWidth: 2 * cssPixel, strokeStyle: "#0b5cad", globalAlpha: 0.6 });
    context.beginPath();
    context.arc(x, y, 44 * cssPixel, 0, 2 * Math.PI);
    context.stroke();
  }
}

function draw() {
  queued = false;
  const comparing = state.view !== "risk";
  const missing = drawPrint(byId("before"), 0);
  if (comparing) drawPrint(byId("after"), 1);
  drawMarks();
  for (const id of ["after", "divider", "before-label", "after-label"]) byId(id).hidden = !comparing;
  const blur = state.view === "reading" ? `blur(${EYE_SIGMA_PX * state.zoom}px)` : "";
  byId("before").style.filter = byId("after").style.filter = blur;
  byId("after").style.clipPath = `inset(0 0 0 ${100 * state.split}%)`;
  byId("divider").style.left = `${100 * state.split}%`;
  byId("divider").setAttribute("aria-valuenow", Math.round(100 * state.split));
  for (const button of byId("views").children) button.setAttribute("aria-pressed", button.dataset.view === state.view);
  byId("status").textContent = [
    state.row ? describePlace() : "",
    HINTS[state.view],
    `${(state.zoom / LIFE_SIZE).toPrecision(2) * 1} times life size.`,
    missing ? "To keep this file small, single dots are left out of part of this view. Proof fewer pages to see them." : "",
  ].join(" ").trim();
}

function redraw() {
  if (!queued) requestAnimationFrame(draw);
  queued = true;
}

function describePlace() {
  const { label, line, x, y } = state.row.places[state.place];
  const mm = (points) => (points * 25.4 / 72).toFixed(1);
  return `${label}${line ? `, source line ${line}` : ""}, at ${mm(x)}, ${mm(y)} mm.`;
}

// Moving about

const fittingZoom = () => 0.96 * Math.min(stage.clientWidth / state.page.columns, stage.clientHeight / state.page.rows);

function move(changes) {
  Object.assign(state, { fitted: false }, changes);
  state.zoom = clamp(state.zoom, Math.min(fittingZoom() / 2, LIFE_SIZE), MAX_ZOOM);
  state.x = clamp(state.x, 0, state.page.columns);
  state.y = clamp(state.y, 0, state.page.rows);
  state.split = clamp(state.split, 0, 1);
  redraw();
}

const fit = () => move({ x: state.page.columns / 2, y: state.page.rows / 2, zoom: fittingZoom(), fitted: true });

// The point that lies (dx, dy) from the middle of the stage stays still.
function zoomBy(factor, dx = 0, dy = 0) {
  const before = state.zoom;
  move({ zoom: before * factor });
  const shift = 1 / before - 1 / state.zoom;
  move({ x: state.x + dx * shift, y: state.y + dy * shift });
}

function turnTo(page) {
  if (page !== state.page) pictures = new Map();
  Object.assign(state, { page, row: null });
  byId("page").value = pages.indexOf(page);
  document.querySelector("tr[aria-current]")?.removeAttribute("aria-current");
}

function choose(page, row, tr) {
  const place = row === state.row ? (state.place + 1) % row.places.length : 0;
  turnTo(page);
  tr.setAttribute("aria-current", "true");
  const { x, y } = row.places[place];
  const view = state.view === "reading" ? "reading" : "dots";
  move({ row, place, view, x: x * PX_PER_PT, y: y * PX_PER_PT, zoom: view === "dots" ? 2 : 1, split: 0.47 });
}

function listen() {
  let last = null;
  stage.onpointerdown = (event) => {
    last = { x: event.clientX, y: event.clientY, divider: event.target === byId("divider") };
    stage.setPointerCapture(event.pointerId);
  };
  stage.onpointermove = ({ clientX, clientY }) => {
    if (!last) return;
    if (last.divider) move({ split: (clientX - stage.getBoundingClientRect().left) / stage.clientWidth });
    else move({ x: state.x - (clientX - last.x) / state.zoom, y: state.y - (clientY - last.y) / state.zoom });
    Object.assign(last, { x: clientX, y: clientY });
  };
  stage.onpointerup = stage.onpointercancel = () => { last = null; };
  stage.addEventListener("wheel", (event) => {
    event.preventDefault();
    const { left, top, width, height } = stage.getBoundingClientRect();
    const turn = clamp(event.deltaY * (event.deltaMode ? 30 : 1), -200, 200);
    zoomBy(Math.exp(-turn / 300), event.clientX - left - width / 2, event.clientY - top - height / 2);
  }, { passive: false });
  stage.onkeydown = (event) => {
    const dx = { ArrowLeft: -1, ArrowRight: 1 }[event.key] ?? 0;
    const dy = { ArrowUp: -1, ArrowDown: 1 }[event.key] ?? 0;
    const factor = { "+": 2, "=": 2, "-": 0.5 }[event.key];
    if (!(dx || dy || factor) || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    if (factor) zoomBy(factor);
    else if (event.target === byId("divider")) move({ split: state.split + dx / 20 });
    else move({ x: state.x + dx * 80 / state.zoom, y: state.y + dy * 80 / state.zoom });
  };
  for (const button of byId("views").children) {
    button.onclick = () => move({ view: button.dataset.view, fitted: state.fitted });
  }
  byId("in").onclick = () => zoomBy(2);
  byId("out").onclick = () => zoomBy(0.5);
  byId("fit").onclick = fit;
  byId("close-up").onclick = () => move({ view: "dots", zoom: 6 });
  byId("page").onchange = (event) => { turnTo(pages[event.target.value]); fit(); };
  new ResizeObserver(() => (state.fitted ? fit() : redraw())).observe(stage);
}

// The text

function cell(text, className, detail) {
  const td = element("td");
  td.append(element("span", text, className), element("small", detail));
  return td;
}

function tableRow(page, row) {
  const tr = element("tr");
  const style = cell(row.style, "", row.places[0].label + (row.count > 1 ? " and others" : ""));
  if (row.swatch) {
    const swatch = element("span", "", "swatch");
    swatch.style.background = `rgb(${row.swatch})`;
    style.prepend(swatch);
  }
  const some = row.atRisk < row.count ? `${row.atRisk} of them: ` : "";
  tr.append(
    style,
    element("td", row.count.toLocaleString("en"), "count"),
    row.problem ? cell(PROBLEMS[row.problem].text, row.problem, some + row.risk) : cell("Prints well", "", ""),
    row.converted ? cell("Converted", "converted", row.fate) : cell("Left", "", row.fate),
  );
  tr.tabIndex = 0;
  tr.onclick = () => choose(page, row, tr);
  tr.onkeydown = (event) => event.key === "Enter" && tr.click();
  return tr;
}

function describe() {
  const rows = pages.flatMap((page) => page.table);
  const total = (count) => rows.reduce((sum, row) => sum + count(row), 0);
  const [lines, converted] = [total((row) => row.count), total((row) => row.converted * row.count)];
  byId("summary").textContent = lines
    ? `${counted(lines, "thin line")}: ${total((row) => row.atRisk).toLocaleString("en")} at risk before correction; ` +
      `${converted.toLocaleString("en")} converted, ${(lines - converted).toLocaleString("en")} left as they were.`
    : "No thin lines were found, so nothing changes.";
  byId("conditions").textContent =
    `Simulated with linefix's own rasterizer: ${facts.device}, ${facts.dpi} dpi, ` +
    `${facts.inks.toUpperCase()}, ${facts.screen} screen, ${counted(pages.length, "page")}.`;
  for (const warning of facts.warnings) byId("warnings").append(element("li", warning));
  byId("pager").hidden = pages.length === 1;
  document.querySelector("table").hidden = !lines;
  pages.forEach((page, index) => {
    byId("page").append(new Option(page.number, index));
    if (pages.length > 1 && page.table.length) {
      byId("rows").insertRow().append(Object.assign(element("th", `Page ${page.number}`), { colSpan: 4 }));
    }
    for (const row of page.table) byId("rows").append(tableRow(page, row));
  });
}

describe();
listen();
turnTo(pages.find((page) => page.table.some((row) => row.atRisk)) ?? pages[0]);
fit();
