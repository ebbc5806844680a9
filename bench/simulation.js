// Prints the seconds that one replay takes once its log and its policy are loaded.
//   node bench/simulation.js LOG POLICY
import { loadPolicy, readTrace, simulate } from '../dist/index.js';

const simulation = simulate(await readTrace(process.argv[2]), { policy: await loadPolicy(process.argv[3]) });
const began = performance.now();
simulation.runUntil(Number.MAX_SAFE_INTEGER);
console.log((performance.now() - began) / 1000);
