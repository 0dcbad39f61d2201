"use strict";

const byId = (id) => document.getElementById(id);
const parsed = (kind) => [...document.querySelectorAll(`script.${kind}`)].map((node) => JSON.parse(node.textContent));
const [facts] = parsed("facts");
const pages = parsed("page");
const stage = byId("stage");

const PX_PER_PT = facts.dpi / 72;
const LIFE_SIZE = 96 / facts.dpi;
const MAX_ZOOM = 32;
const CLOSE_UP_MM = 6; // across one half of the stage
const EYE_SIGMA_MM = 0.0635 / 300; // for each millimetre of distance
const SHOWN_SIGMA = 1.2; // CSS pixels: a screen can then show all that the eye makes out
const PRINTS = { before: 0, print: 1, fixed: 2 }; // places in a tile's list
const AFTER_NAMES = { print: "linefix print", fixed: `the fixed file (${facts.form})` };
const PROBLEMS = {
  vanish: { text: "May vanish", colour: "#e5262d" },
  break: { text: "Breaks up", colour: "#ff8a00" },
  weight: { text: "Changes weight", colour: "#9455e0" },
};
const HINTS = {
  risk: "Uncorrected, with the lines at risk marked: red may vanish, orange breaks up, violet changes weight.",
  dots: "Both sides show the same place. Drag to move; scroll or pinch to zoom.",
  reading: "Enlarged, and blurred as the eye blurs it from that distance.",
};

// x and y are the device pixel at the middle of each side; zoom is CSS pixels to a device pixel.
const state = {
  page: pages[0], view: "dots", after: facts.after, distanceMm: facts.distanceMm,
  x: 0, y: 0, zoom: 1, split: 0.5, fitted: true, row: null, place: 0,
};
const tableRows = new Map();
let pictures = new Map();
let queued = false;

// Text from the document only ever reaches the page through textContent.
function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

const eyeSigmaPx = () => EYE_SIGMA_MM * state.distanceMm * facts.dpi / 25.4;

// Drawing

// Where the middle of a side lies, as a share of the stage's width.
const middleOf = (side) => (state.view === "risk" ? 0.5 : (state.split + (side === "before" ? 0 : 1)) / 2);

function picture(index) {
  if (!pictures.has(index)) {
    pictures.set(index, Object.assign(new Image(), { onload: redraw, src: state.page.pictures[index] }));
  }
  const image = pictures.get(index);
  return image.complete ? image : null;
}

function prepared(canvas) {
  canvas.width = Math.round(stage.clientWidth * window.devicePixelRatio);
  canvas.height = Math.round(stage.clientHeight * window.devicePixelRatio);
  return placed(canvas);
}

function placed(canvas) {
  const scale = state.zoom * window.devicePixelRatio;
  const left = Math.round(canvas.width * middleOf(canvas.id) - state.x * scale);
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
  context.fillStyle = "#dfe3e6";
  context.fillRect(0, 0, canvas.width, canvas.height);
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
  const edge = state.view === "risk" ? canvas.width : canvas.width * state.split;
  const [from, to] = canvas.id === "before" ? [0, edge] : [edge, canvas.width];
  const [firstColumn, endColumn] = span(left - from, to - from, page.columns);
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

function drawMarks(canvas) {
  const { context, scale, left, top } = placed(canvas);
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
  let missing = 0;
  for (const [id, print] of comparing ? [["before", "before"], ["after", state.after]] : [["before", "before"]]) {
    missing += drawPrint(byId(id), PRINTS[print]);
    drawMarks(byId(id));
  }
  for (const id of ["after", "divider", "before-label", "after-label"]) byId(id).hidden = !comparing;
  byId("distance-choice").hidden = state.view !== "reading";
  byId("jumps").hidden = state.view === "reading";
  byId("after-label").textContent = `After: ${AFTER_NAMES[state.after]}`;
  const blur = state.view === "reading" ? `blur(${eyeSigmaPx() * state.zoom}px)` : "";
  byId("before").style.filter = byId("after").style.filter = blur;
  byId("after").style.clipPath = `inset(0 0 0 ${100 * state.split}%)`;
  byId("divider").style.left = `${100 * state.split}%`;
  byId("divider").setAttribute("aria-valuenow", Math.round(100 * state.split));
  for (const button of byId("views").children) button.setAttribute("aria-pressed", button.dataset.view === state.view);
  byId("status").textContent = [
    state.row ? describePlace() : "",
    HINTS[state.view],
    `${(state.zoom / LIFE_SIZE).toPrecision(2) * 1} times life size.`,
    comparing && state.after === "fixed" && facts.otherRasterizer && facts.form === "strokes"
      ? `These strokes are sized for ${facts.device}, which draws them heavier: go by the table.` : "",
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

const sideWidth = () => stage.clientWidth / (state.view === "risk" ? 1 : 2);
const fittingZoom = () => 0.96 * Math.min(sideWidth() / state.page.columns, stage.clientHeight / state.page.rows);
const closeUpZoom = () => Math.max(2, Math.round(sideWidth() / (CLOSE_UP_MM * facts.dpi / 25.4)));
const readingZoom = () => SHOWN_SIGMA / eyeSigmaPx();

function move(changes) {
  Object.assign(state, { fitted: false }, changes);
  state.zoom = clamp(state.zoom, Math.min(fittingZoom() / 2, LIFE_SIZE), MAX_ZOOM);
  state.x = clamp(state.x, 0, state.page.columns);
  state.y = clamp(state.y, 0, state.page.rows);
  state.split = clamp(state.split, 0, 1);
  redraw();
}

const fit = () => move({ x: state.page.columns / 2, y: state.page.rows / 2, zoom: fittingZoom(), fitted: true });

// The point that lies (dx, dy) from the middle of its side stays still.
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

function showPlace(page, row, place, view) {
  turnTo(page);
  tableRows.get(row).setAttribute("aria-current", "true");
  const { x, y } = row.places[place];
  state.view = view;
  move({ row, place, x: x * PX_PER_PT, y: y * PX_PER_PT, zoom: view === "dots" ? closeUpZoom() : readingZoom(), split: 0.5 });
}

function choose(page, row) {
  showPlace(page, row, row === state.row ? (state.place + 1) % row.places.length : 0, state.view === "reading" ? "reading" : "dots");
  stage.scrollIntoView({ block: "nearest" });
}

// The worst damage among some pages. Gives false if they have none.
function showWorst(among, view) {
  const [page] = among.filter((each) => each.worst).sort((a, b) => a.worst.rank - b.worst.rank || b.worst.change - a.worst.change);
  if (page) showPlace(page, page.table[page.worst.row], page.worst.place, view);
  return Boolean(page);
}

// A whole sheet is too small on a screen to show dots, or what the eye makes of them.
function changeView(view) {
  if (view === "risk") {
    state.view = view;
    fit();
  } else if (state.fitted && state.row) {
    showPlace(state.page, state.row, state.place, view);
  } else if (!(state.fitted && showWorst([state.page], view))) {
    state.view = view;
    move({ zoom: view === "dots" ? closeUpZoom() : readingZoom() });
  }
}

function listenToPointers() {
  const pointers = new Map();
  let onDivider = false;
  const zoomAt = (factor, clientX, clientY) => {
    const { left, top, width, height } = stage.getBoundingClientRect();
    const side = clientX - left < width * state.split ? "before" : "after";
    zoomBy(factor, clientX - left - width * middleOf(side), clientY - top - height / 2);
  };
  stage.onpointerdown = (event) => {
    onDivider = event.target === byId("divider");
    pointers.set(event.pointerId, { x: event.clientX, y: event.clientY });
    stage.setPointerCapture(event.pointerId);
  };
  stage.onpointermove = ({ pointerId, clientX: x, clientY: y }) => {
    const last = pointers.get(pointerId);
    if (!last) return;
    const other = [...pointers.values()].find((pointer) => pointer !== last);
    if (other) {
      const apart = (point) => Math.max(Math.hypot(point.x - other.x, point.y - other.y), 1);
      zoomAt(apart({ x, y }) / apart(last), other.x, other.y);
    } else if (onDivider) move({ split: (x - stage.getBoundingClientRect().left) / stage.clientWidth });
    else move({ x: state.x - (x - last.x) / state.zoom, y: state.y - (y - last.y) / state.zoom });
    Object.assign(last, { x, y });
  };
  stage.onpointerup = stage.onpointercancel = (event) => pointers.delete(event.pointerId);
  stage.addEventListener("wheel", (event) => {
    event.preventDefault();
    const turn = clamp(event.deltaY * (event.deltaMode ? 30 : 1), -200, 200);
    zoomAt(Math.exp(-turn / 300), event.clientX, event.clientY);
  }, { passive: false });
}

function listen() {
  listenToPointers();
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
    button.onclick = () => changeView(button.dataset.view);
  }
  byId("in").onclick = () => zoomBy(2);
  byId("out").onclick = () => zoomBy(0.5);
  byId("fit").onclick = fit;
  byId("close-up").onclick = () => showWorst([state.page], "dots") || showWorst(pages, "dots");
  byId("corrected").onchange = (event) => { state.after = event.target.value; listLines(); redraw(); };
  byId("distance").onchange = (event) => { state.distanceMm = Number(event.target.value); move({ zoom: readingZoom() }); };
  byId("page").onchange = (event) => {
    turnTo(pages[event.target.value]);
    if (state.view === "risk" || !showWorst([state.page], state.view)) fit();
  };
  new ResizeObserver(() => (state.fitted ? fit() : redraw())).observe(stage);
}

// The text

function cell(text, className, detail) {
  const td = element("td");
  const unbroken = (words) => words.replace(/(\d) (pt|mm)\b/g, "$1\u00a0$2");
  td.append(element("span", unbroken(text), className), element("small", unbroken(detail)));
  return td;
}

function outcomeCell(row) {
  const { converted, method, left, reason, atRisk } = row[state.after];
  const why = left ? `${converted ? `${left.toLocaleString("en")} left: ` : ""}${reason}` : method;
  if (atRisk) return cell(`${atRisk.toLocaleString("en")} still at risk`, "break", why);
  return converted ? cell("Converted", "converted", why) : cell("Left", "", why);
}

function tableRow(page, row) {
  const tr = element("tr");
  const where = (pages.length > 1 ? `page ${page.number}, ` : "") + row.places[0].label + (row.count > 1 ? " and others" : "");
  const style = cell(row.style, "", where);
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
    outcomeCell(row),
  );
  tr.tabIndex = 0;
  tr.onclick = () => choose(page, row);
  tr.onkeydown = (event) => event.key === "Enter" && tr.click();
  if (row === state.row) tr.setAttribute("aria-current", "true");
  tableRows.set(row, tr);
  return tr;
}

// The summary and the table, for the correction that is shown. Lines at risk come first, whatever their page.
function listLines() {
  const rank = ({ problem }) => [...Object.keys(PROBLEMS), ""].indexOf(problem);
  const rows = pages.flatMap((page) => page.table.map((row) => [page, row])).sort(([, a], [, b]) => rank(a) - rank(b));
  const total = (count) => rows.reduce((sum, [, row]) => sum + count(row), 0).toLocaleString("en");
  const lines = rows.reduce((sum, [, row]) => sum + row.count, 0);
  const converted = total((row) => row[state.after].converted);
  byId("summary").textContent = lines
    ? `${counted(lines, "thin line")}: ${total((row) => row.atRisk)} at risk before correction; ` + (state.after === "fixed"
      ? `fix converts ${converted}, and leaves ${total((row) => row.fixed.atRisk)} at risk.` : `print converts ${converted}.`)
    : "No thin lines were found.";
  document.querySelector("table").hidden = !lines;
  byId("rows").replaceChildren(...rows.map(([page, row]) => tableRow(page, row)));
}

function describe() {
  byId("conditions").textContent =
    `Simulated with linefix's own rasterizer: ${facts.device}, ${facts.dpi} dpi, ` +
    `${facts.inks.toUpperCase()}, ${facts.screen} screen, ${counted(pages.length, "page")}.`;
  for (const warning of facts.warnings) byId("warnings").append(element("li", warning));
  byId("pager").hidden = pages.length === 1;
  byId("close-up").hidden = !pages.some((page) => page.worst);
  byId("corrected").value = state.after;
  pages.forEach((page, index) => byId("page").append(new Option(page.number, index)));
  for (const mm of [...new Set([facts.distanceMm, 300, 600, 1000, 2000])].sort((a, b) => a - b)) {
    byId("distance").append(new Option(mm < 1000 ? `${mm / 10} cm` : `${mm / 1000} m`, mm, false, mm === facts.distanceMm));
  }
  listLines();
}

describe();
listen();
if (!showWorst(pages, "dots")) fit();
