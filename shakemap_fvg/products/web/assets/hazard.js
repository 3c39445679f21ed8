// What a click shows of a hazard study: the values there, the curve, and a town's disaggregation.

const round = value => value.toLocaleString(data.language, { maximumSignificantDigits: 2 });

function curveChart(curves, values, unit) {
  const lines = curves.map(({ points }) => points.map(([name, years]) => [values[name], years]).filter(([value]) => value > 1e-8));
  const levels = lines.flat().map(([value]) => Math.log10(value));
  if (!levels.length) return "";
  const low = Math.floor(Math.min(...levels)), high = Math.max(Math.ceil(Math.max(...levels)), low + 1);
  const x = value => 42 + 203 * (Math.log10(value) - low) / (high - low);
  const y = years => 16 + 32 * (Math.log10(years) - 1);
  const chart = shape("svg", { class: "curve", viewBox: "0 0 260 140", role: "img", "aria-label": text.curve },
    label(145, 137, unit, "middle"), label(0, 9, text.return_period, "start"));
  for (let power = low; power <= high; power++) {
    chart.append(shape("path", { d: `M${x(10 ** power)} 16V112`, stroke: "#ddd" }), label(x(10 ** power), 124, round(10 ** power), "middle"));
  }
  for (const years of [10, 100, 1000, 10000]) {
    chart.append(shape("path", { d: `M42 ${y(years)}H245`, stroke: "#ddd" }), label(39, y(years) + 3, round(years), "end"));
  }
  curves.forEach(({ model, colour }, index) => {
    const points = lines[index].map(([value, years]) => `${x(value)},${y(years)}`).join(" ");
    chart.append(shape("polyline", { points, fill: "none", stroke: colour, "stroke-width": 1.8 }));
    if (curves.length > 1) chart.append(label(45, 108 - 9 * (curves.length - 1 - index), model, "start", colour));
  });
  return chart;
}

// Each bin of magnitude and distance is a square whose area is its share, in stripes of ε.
function binChart(bins) {
  const lowest = Math.min(...bins.map(([mw]) => mw)), rows = 2 * (Math.max(...bins.map(([mw]) => mw)) - lowest) + 1;
  const columns = Math.max(...bins.map(([, km]) => km / 10 + 1), 5), width = 220 / columns, height = Math.min(width, 20);
  const largest = Math.max(...bins.map(([, , shares]) => shares.reduce((a, b) => a + b))), bottom = 14 + rows * height;
  const chart = shape("svg", { class: "bins", viewBox: `0 0 260 ${bottom + 26}`, role: "img", "aria-label": text.bins },
    shape("path", { d: `M30 14V${bottom}H250`, fill: "none", stroke: "#777" }), label(0, 9, "Mw", "start"),
    label(140, bottom + 23, text.distance, "middle"), label(48, 9, "ε", "end"));
  data.epsilon.forEach(([name, colour], index) =>
    chart.append(shape("rect", { x: 52 + 42 * index, y: 2, width: 7, height: 7, fill: colour }), label(61 + 42 * index, 9, name, "start")));
  for (let row = 0; row <= rows; row++) chart.append(label(27, bottom + 3 - row * height, fixed(lowest + row / 2, 1), "end"));
  for (let column = 0; column <= columns; column += Math.ceil(columns / 7)) {
    chart.append(label(30 + column * width, bottom + 11, String(10 * column), "middle"));
  }
  for (const [mw, km, shares] of bins) {
    const total = shares.reduce((a, b) => a + b), side = 0.95 * height * Math.sqrt(total / largest);
    let left = 30 + (km / 10 + 0.5) * width - side / 2;
    shares.forEach((share, index) => {
      const top = bottom - (2 * (mw - lowest) + 0.5) * height - side / 2;
      chart.append(shape("rect", { x: left, y: top, width: side * share / total, height: side, fill: data.epsilon[index][1] }));
      left += side * share / total;
    });
  }
  return chart;
}

function fillPopup(content, { own, cell, municipality }) {
  const shown = document.getElementById("layer").value, values = own || cell;
  if (values) {
    const { curves, unit } = data.curves[data.curveOf[shown]];
    content.append(valueTable(own, own ? null : cell, [...new Set([shown, ...data.listed])]), curveChart(curves, values, unit));
  }
  if (own && own.mode) content.append(element("p", "", own.mode), binChart(own.bins));
  if (municipality && !own) content.append(element("p", "", `${text.municipality}: ${municipality.name}.`));
}
