// The body of the flow's function node: Ilomäki's equation 7, a threshold alarm, a row to store.
const [, press, unwinder] = msg.topic.split("/");
const { rows, alarms } = context.get("shared");
const inner4 = 0.1505 ** 4, outer4 = 0.1821 ** 4;
const changes = [];
for (const sample of Array.isArray(msg.payload) ? msg.payload : [msg.payload]) {
    const d = sample.diameter_mm / 1000;
    const stiffness = Math.PI / 64 * (6.5e9 * (outer4 - inner4) + 5e9 * (d ** 4 - outer4));
    const mass = Math.PI / 4 * (920 * (0.1821 ** 2 - 0.1505 ** 2) + 1350 * (d * d - 0.1821 ** 2));
    const frequency = 0.85 * 22.373 / (2 * Math.PI) / 3.82 ** 2 * Math.sqrt(stiffness / mass);
    const safe = 0.8 * Math.PI * d * frequency;
    const states = {
        vibration_high: sample.vibration_mm >= 5,
        near_resonance: sample.rpm / 60 > 0.8 * frequency,
    };
    for (const kind in states) {
        const topic = `restroll/${press}/${unwinder}/alarms/${kind}`;
        if (states[kind] !== (alarms.get(topic) ?? false)) {
            alarms.set(topic, states[kind]);
            changes.push({ topic, qos: 1, retain: true, payload: { active: states[kind] } });
        }
    }
    rows.push([press, unwinder, sample.ts, sample.diameter_mm, sample.rpm, sample.vibration_mm,
        frequency, safe]);
}
return changes.length ? [changes] : null;
