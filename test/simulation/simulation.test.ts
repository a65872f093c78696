import { run } from '../support/product.ts';

// Each runs in a process of its own, whose timers it takes over. `npm run test:simulation` runs the random schedules,
// and the cases that take longest.
test.each(['lane-cases', 'crash-cases', 'memory-cases', 'stall-cases'])(
  'the simulation passes: %s',
  async (file) => {
    const { code, output } = await run([process.execPath, 'test/simulation/run.js', file]);
    expect(output.replace(/^ok .*\n/gm, '')).toMatch(/^[1-9]\d* passed, 0 failed\n$/);
    expect(code).toBe(0);
  },
  240_000,
);
