import { cpSync } from 'node:fs';
import { scratchFolder } from '../support/loopback.ts';
import { ROOT } from '../support/product.ts';
import { startLocally } from './support/installations.ts';
import { recordedPath } from './support/recordings.ts';
import { testStoredData } from './support/stored-data.ts';

testStoredData('local', (release, world) => {
  const data = scratchFolder();
  cpSync(recordedPath(release, 'local'), data, { recursive: true });
  return startLocally(ROOT, world, data);
});
