// The charts of when this driver's alerts come.

const HOUR_S = 3600;
const LEAST_S = 600; // A rate is worked out over at least this long, or one alert in a minute would dwarf the rest.

function drawBars(chart, bins, label) {
  const rates = bins.map((bin) => (HOUR_S * bin.alerts) / Math.max(bin.driven_s, LEAST_S));
  const highest = Math.max(...rates, 1);
  bins.forEach((bin, i) => {
    const column = element(chart, "div", { class: bin.driven_s < HOUR_S ? "thin" : "" });
    element(column, "b", {}, bin.driven_s ? rates[i].toFixed(rates[i] < 10 ? 1 : 0) : "–");
    element(column, "i").style.height = `${(56 * rates[i]) / highest}px`;
    element(column, "span", {}, label(i));
  });
}

function showRisk({ by_hour, by_time, day_part_h }) {
  $("risk").hidden = !by_hour[0].driven_s;
  const ordinals = ["1st", "2nd", "3rd", "4th", "later"];
  redraw("by-hour", by_hour, (chart) => drawBars(chart, by_hour, (i) => ordinals[i]));
  redraw("by-time", by_time, (chart) => drawBars(chart, by_time, (i) => `${i * day_part_h}–${(i + 1) * day_part_h}`));
}
