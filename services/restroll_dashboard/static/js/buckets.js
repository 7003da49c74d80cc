// An unwinder's thinned history, from its /trend route, as chart series.

/** One line through each bucket's lowest and highest value, so that no peak vanishes. */
export function envelope(trend, name) {
  const { min, max } = trend[name];
  const series = { ts: [], values: [] };
  trend.ts.forEach((start, at) => {
    const isFalling = at > 0 && min[at] + max[at] < min[at - 1] + max[at - 1];
    const values = min[at] === max[at] ? [min[at]] : isFalling ? [max[at], min[at]] : [min[at], max[at]];
    values.forEach((value, half) => {
      series.ts.push(Date.parse(start) + half * trend.width_s * 500);
      series.values.push(value);
    });
  });
  return series;
}

/** The stretches for which each kind of alarm was active. */
export function episodes(trend) {
  const found = [];
  const open = new Map();
  trend.ts.forEach((start, at) => {
    const kinds = trend.alarms[at] ?? [];
    for (const kind of open.keys()) if (!kinds.includes(kind)) open.delete(kind);
    for (const kind of kinds) {
      if (!open.has(kind)) found.push(open.set(kind, { kind, started: Date.parse(start) }).get(kind));
      open.get(kind).ended = Date.parse(start) + trend.width_s * 1000;
    }
  });
  return found;
}

export const rpmToHz = (rpm) => Math.abs(rpm) / 60;
