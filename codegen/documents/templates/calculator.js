// The calculator of a model's page. The numbers come from the model's generated kernel.
"use strict";
(() => {
  const setup = JSON.parse(document.getElementById("setup").textContent);
  const kernel = headlossKernels[setup.model];
  const byId = (id) => document.getElementById(id);
  const usesWater = () => byId("fluid")?.value === "water";
  const scaleOf = (id) => JSON.parse(byId(`unit-${id}`)?.value ?? "[1, 0]");

  function shown(value) {
    if (Number.isNaN(value)) return "–";
    const size = Math.abs(value);
    const short = Number(value.toPrecision(7));
    return size !== 0 && (size < 1e-4 || size >= 1e9) ? short.toExponential() : String(short);
  }

  // A decimal, or a fraction such as 3/4 or 1-1/2; NaN for anything else.
  function numberIn(text) {
    const fraction = /^(?:(\d+)[ -]+)?(\d+)\/(2|4|8|16|32|64)$/.exec(text);
    if (fraction) {
      const part = fraction[2] / fraction[3];
      return part < 1 ? Number(fraction[1] ?? 0) + part : NaN;
    }
    const decimal = /^[-+]?(\d+[.,]?\d*|[.,]\d+)([ed][-+]?\d+)?$/i.test(text);
    return decimal ? Number(text.replace(",", ".").replace(/d/i, "e")) : NaN;
  }

  // In SI; undefined for an empty field that may be left so.
  function read(field, problems) {
    const text = byId(`in-${field.name}`).value.trim();
    if (text === "" && !field.required) return undefined;
    if (/^[-+]?[1-9]\d{0,2},\d{3}$/.test(text)) problems.set(field.name, "is ambiguous; use a decimal point");
    else if (Number.isNaN(numberIn(text))) problems.set(field.name, "needs a number");
    const [factor, offset] = scaleOf(`in-${field.name}`);
    // Fifteen digits, so that 28 mm is the same double as 0.028 m.
    return Number((numberIn(text) * factor + offset).toPrecision(15));
  }

  function withUnit(id, text) {
    const unit = byId(id).nextElementSibling;
    return `${text} ${(unit.selectedOptions?.[0] ?? unit).textContent}`.trim();
  }

  // A kernel's status, with the fields behind the rule that it names, and their values as typed.
  function verdict(result, rules) {
    const rule = result.status === 0 ? undefined : rules.find(({ text }) => result.message.endsWith(`: ${text}`));
    const fields = (rule?.fields ?? []).map((name) => (byId(`in-${name}`).closest(".row").hidden ? "T" : name));
    const typed = [...new Set(fields)].filter((name) => byId(`in-${name}`).value.trim());
    const values = typed.map((name) => `${name} = ${withUnit(`in-${name}`, byId(`in-${name}`).value.trim())}`);
    const message = result.message + (values.length ? `. Check ${values.join(", ")}.` : "");
    return { status: result.status, message, atFault: fields };
  }

  function calculate() {
    const problems = new Map();
    const inputs = {};
    const water = {};
    for (const field of setup.fields) {
      const hidden = field.fluid === (usesWater() ? "other" : "water");
      byId(`in-${field.name}`).closest(".row").hidden = hidden;
      if (!hidden) (field.fluid === "water" ? water : inputs)[field.key] = read(field, problems);
    }
    if (problems.size) {
      const message = [...problems].map((problem) => problem.join(" ")).join("; ");
      return { status: -1, message, atFault: [...problems.keys()] };
    }
    let fluid = {};
    if (usesWater()) {
      fluid = headlossKernels.water(water, { strict: false });
      if (fluid.status < 0) return verdict(fluid, setup.rules.water);
      for (const field of setup.fields) if (field.fluid === "other") inputs[field.key] = fluid[field.name];
    }
    const result = kernel(inputs, { strict: false });
    return { ...verdict(result, setup.rules.model), inputs, values: { ...inputs, ...result } };
  }

  function svg(tag, attributes) {
    const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    return element;
  }

  // The operating point, and the curve through it for the inputs as typed.
  function mark(picture, plot, state) {
    picture.querySelector("svg")?.remove();
    if (state.status < 0) return;
    const place = (values) => [[plot.x, plot.across], [plot.y, plot.up]].map(([key, axis]) => {
      const warp = axis.log ? Math.log : Number;
      const share = (warp(values[key]) - warp(axis.low)) / (warp(axis.high) - warp(axis.low));
      return share > -1e-9 && share < 1 + 1e-9 ? axis.start + share * (axis.end - axis.start) : NaN;
    });
    const overlay = svg("svg", { viewBox: `0 0 ${plot.width} ${plot.height}`, role: "img" });
    let path = "";
    let pen = "M";
    for (let step = -1500; step <= 1500; step++) {
      const value = (state.inputs[plot.sweep] || plot.usual) * 10 ** (step / 300);
      const inputs = { ...state.inputs, [plot.sweep]: value };
      const result = kernel(inputs, { strict: false });
      const point = place({ ...inputs, ...result });
      const visible = result.status === 0 && !point.some(Number.isNaN);
      if (visible) path += `${pen}${point.map((x) => x.toFixed(1))}`;
      pen = visible ? "L" : "M";
    }
    overlay.append(svg("path", { d: path, fill: "none", stroke: "#c2185b", "stroke-dasharray": "4 3" }));
    const [cx, cy] = place(state.values);
    const onPlot = !Number.isNaN(cx + cy);
    const label = svg("text", { x: plot.across.end, y: plot.up.end - 3, "text-anchor": "end", fill: "#c2185b", "font-size": 9 });
    label.textContent = onPlot ? "● your case" : "your case lies off this plot";
    if (onPlot) overlay.append(svg("circle", { cx, cy, r: 4, fill: "#c2185b", stroke: "#fff" }));
    overlay.setAttribute("aria-label", label.textContent);
    overlay.append(label);
    picture.append(overlay);
  }

  function update() {
    const state = calculate();
    const message = byId("message");
    message.className = state.status < 0 ? "refused" : state.status > 0 ? "outside" : "";
    message.textContent = state.status === 0 ? "Within the validity range." : state.message;
    for (const { name } of setup.fields) {
      const box = byId(`in-${name}`);
      const atFault = state.atFault.includes(name);
      box.setAttribute("aria-invalid", String(atFault && state.status < 0));
      box.classList.toggle("outside", atFault && state.status > 0);
      if (atFault) box.setAttribute("aria-describedby", "message");
      else box.removeAttribute("aria-describedby");
    }
    for (const { name, key } of setup.results) {
      const [factor, offset] = scaleOf(`out-${name}`);
      byId(`out-${name}`).value = state.status < 0 ? "–" : shown(((state.values[key] ?? NaN) - offset) / factor);
    }
    for (const plot of setup.plots) for (const id of plot.ids) mark(byId(id), plot, state);
  }

  byId("calculator").addEventListener("input", update);
  byId("calculator").addEventListener("submit", (event) => event.preventDefault());
  addEventListener("DOMContentLoaded", update);
})();
