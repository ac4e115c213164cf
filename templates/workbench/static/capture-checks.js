// The guided checks. Each is a generator: it yields what to ask of the technician and of the server,
// gets the server's answer, and returns its finding with what the job could take from it.

export function* axisAndSign(form) {
  const { level } = yield { say: "Put the instrument on the plate, as for a reading, and take one.", ask: "slip" };
  const before = Object.fromEntries(Object.entries(level).map(([axis, value]) => [`level_${axis}`, value]));
  const { axis, sign } = yield {
    say: "Put a slip of paper under the leading foot, and take another.",
    ask: "slip",
    fields: { ...before, on_slip: "yes" },
    endsIfRefused: true,
  };
  form.set({ axis });
  const way = sign > 0 ? "rises" : "falls";
  return {
    say: `The axis is ${axis}, and it reads positive where the surface ${way} ahead. Take the slip out.`,
    offer: "Set the job's sign",
    keys: { "measurement.sign": String(sign) },
  };
}

export function* repeatability(count) {
  const readings = [];
  let digit;
  while (readings.length < count) {
    const say = `Lift the instrument, put it back in the same place, and take reading ${readings.length + 1} of ${count}.`;
    const answer = yield { say, ask: "take", fields: { visit: `replacement ${readings.length}` } };
    readings.push(answer.text);
    digit = answer.digit;
  }
  const { text } = yield { ask: "repeatability", fields: { reading: readings, digit } };
  return {
    say: `The repeatability is ${text}: the standard deviation of ${readings.join(", ")}.`,
    offer: "Use it in this job",
    keys: { "measurement.repeatability": text },
  };
}

export function* span(tilt) {
  if (!tilt) return { say: "First type the known tilt: the shim's thickness over the distance between the feet, as in 0.25 mm/m." };
  const before = yield { say: "Put the instrument on the plate, as for a reading, and take one.", ask: "take", fields: { visit: "span before" } };
  const tilted = yield { say: `Raise its leading foot by ${tilt}, and take another.`, ask: "take", fields: { visit: "span tilted" } };
  return {
    say: `It read ${before.text} and then ${tilted.text}. Take the shim out.`,
    offer: "Use it in this job",
    keys: {
      "measurement.span_check.tilt": tilt,
      "measurement.span_check.before": before.text,
      "measurement.span_check.reading": tilted.text,
    },
  };
}
