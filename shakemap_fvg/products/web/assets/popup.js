// What a click shows.

const municipalities = records(data.municipalities);

function fixed(value, digits) {
  return value.toLocaleString(
    data.language, { minimumFractionDigits: digits, maximumFractionDigits: digits });
}

function formatted(name, values) {
  if (values[name] === undefined || values[name] === null) return "–";
  const { kind } = data.layers[name];
  if (kind === "chance") return percent(values[name]);
  if (kind === "source") return String(Math.round(values[name]));
  if (kind === "ln") {
    return values[name].toLocaleString(data.language, { maximumSignificantDigits: 3 });
  }
  // Never rounded up into the next class.
  const shown = fixed(Math.min(values[name], Math.round(values[name]) + 0.44), 1);
  return name === "mcs" ? `${shown} ± ${fixed(values.mcs_sigma, 1)}` : shown;
}

function percent(chance) {
  return chance < 0.01 ? "<\u00a01\u00a0%" : chance > 0.99 ? ">\u00a099\u00a0%" : `${Math.round(100 * chance)}\u00a0%`;
}

function municipalityAt({ lat, lng }) {
  return municipalities.find(({ rings }) => {
    let inside = false;
    for (const ring of rings) {
      for (let i = 1; i < ring.length; i++) {
        const [[y0, x0], [y1, x1]] = [ring[i - 1], ring[i]];
        if ((y0 > lat) !== (y1 > lat) && lng < x0 + (lat - y0) / (y1 - y0) * (x1 - x0)) inside = !inside;
      }
    }
    return inside;
  });
}

function degreeLine(mcs) {
  const degree = data.degrees[Math.round(mcs)];
  const swatch = element("span", "swatch", degree.roman);
  Object.assign(swatch.style, { background: degree.colour, color: degree.textColour });
  return element("p", "degree", swatch,
    element("span", "", element("b", "", `${degree.name}. `), degree.effects));
}

function valueTable(town, cell) {
  const columns = [["town", town], ["cell", cell]].filter(([, values]) => values);
  const table = element("table", "",
    element("tr", "", element("td"), ...columns.map(([kind]) => element("th", "", text[kind]))));
  for (const name of data.shown) {
    const { short, unit } = data.layers[name];
    const row = element("tr", "", element("th", "", unit ? `${short} (${unit})` : short),
      ...columns.map(([kind, values]) => element("td", kind, formatted(name, values))));
    row.dataset.layer = name;
    table.append(row);
  }
  return table;
}

function spectraChart(spectra) {
  const shape = (tag, attributes, ...children) => {
    const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.append(...children);
    return node;
  };
  const periods = spectra.period_s, longest = periods[periods.length - 1];
  const highest = Math.max(...spectra.surface_p84_g, ...spectra.rock_p84_g);
  const x = period => 38 + 215 * Math.log(period / periods[0]) / Math.log(longest / periods[0]);
  const y = value => 112 - 96 * value / highest;
  const points = values => values.map((value, i) => `${x(periods[i])},${y(value)}`);
  const label = (left, top, words, anchor, fill = "#333") =>
    shape("text", { x: left, y: top, "text-anchor": anchor, fill }, words);

  const chart = shape("svg", { viewBox: "0 0 260 140", role: "img", "aria-label": `${text.rock}, ${text.surface}` },
    shape("path", { d: "M38 14V112H253", fill: "none", stroke: "#777" }),
    label(145, 137, text.period, "middle"), label(0, 9, "SA (g)", "start"));
  for (const period of [0.01, 0.03, 0.1, 0.3, 1, 3].filter(tick => tick <= longest)) {
    chart.append(label(x(period), 124, period.toLocaleString(data.language), "middle"));
  }
  for (const tick of [0, 0.45, 0.9].map(share => Number((share * highest).toPrecision(2)))) {
    chart.append(label(35, y(tick) + 3, tick.toLocaleString(data.language, { maximumSignificantDigits: 2 }), "end"));
  }
  for (const [ground, colour, dashes, top] of [["surface", "#b94f00", "", 12], ["rock", "#0072b2", "5 3", 25]]) {
    const band = [...points(spectra[`${ground}_p84_g`]), ...points(spectra[`${ground}_p16_g`]).reverse()];
    const line = { fill: "none", stroke: colour, "stroke-width": 2, "stroke-dasharray": dashes };
    chart.append(shape("polygon", { points: band.join(" "), fill: colour, opacity: 0.15 }),
      shape("polyline", { points: points(spectra[`${ground}_sa_g`]).join(" "), ...line }),
      label(253, top, text[ground], "end", colour));
  }
  return chart;
}

// `town` may be a bare name, for a built-in town that is not among the run's own places.
async function showPopup(place, town) {
  const cell = await valuesAt(place), own = town && "mcs" in town ? town : null;
  const municipality = municipalityAt(place);
  const title = town ? town.name : `${fixed(place.lat, 4)}°, ${fixed(place.lng, 4)}°`;
  const content = element("div", "popup", element("h3", "", title));
  if (own || cell) content.append(degreeLine((own || cell).mcs), valueTable(own, cell));
  else content.append(element("p", "", canReadValues ? text.no_value : text.old_browser));

  if (data.sources.length && (own || cell)) {
    const number = Math.round((own || cell).source);
    content.append(element("p", "", `${data.layers.source.short} ${number}: ${data.sources[number - 1]}.`));
  }
  if (own && typeof own.mean_grade === "number") content.append(ownDamage(own));
  if (municipality) {
    content.append(element("p", "", `${text.municipality}: ${municipality.name}. `,
      `${text.residents}: ${fixed(municipality.population, 0)}.`));
    if (town && town.name === municipality.name && !data.layers.p_vi) {
      const chances = ["VI", "VII", "VIII", "IX", "X"].map(
        roman => `${roman}:\u00a0${percent(municipality[`p_${roman.toLowerCase()}`])}`);
      content.append(element("p", "", `${text.chance} ${chances.join(", ")}.`));
    }
    content.append(municipalLosses(municipality));
  }
  if (own && own.hasColumn) {
    if (data.spectra[own.row]) content.append(spectraChart(data.spectra[own.row]));
    content.append(element("p", "faint", text.column_note));
  }
  const size = map.getSize(), width = Math.min(280, size.x - 90);
  L.popup({ minWidth: width, maxWidth: width, maxHeight: Math.max(size.y - 80, 120), autoPanPaddingTopLeft: [48, 5] })
    .setLatLng(place).setContent(content).openOn(map);
  document.getElementById("spoken").textContent = content.innerText;
}
