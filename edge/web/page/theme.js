// A light page by day, and a dark one at night, when a bright screen would dazzle.

const DAY_HOURS = [8, 17];

function chosenTheme() {
  try {
    return localStorage.getItem("theme") ?? "";
  } catch {
    return ""; // A private window may refuse storage.
  }
}

// Returns whether it has changed.
function applyTheme(mustBeDark = false) {
  const hour = new Date().getHours();
  const isDay = hour >= DAY_HOURS[0] && hour < DAY_HOURS[1] && !matchMedia("(prefers-color-scheme: dark)").matches;
  const theme = chosenTheme() || (isDay ? "day" : "night");
  const hasChanged = document.documentElement.className !== (mustBeDark ? "night" : theme);
  document.documentElement.className = mustBeDark ? "night" : theme;
  return hasChanged;
}

applyTheme();
