// Where the timeline's lanes begin, and how tall they are, in pixels.
export const LANES = { sets: 2, spans: 28, signal: 54, height: 22, axisHeight: 22 };
