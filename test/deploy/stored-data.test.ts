import { startDeployed } from '../release/support/installations.ts';
import { readRecorded } from '../release/support/recordings.ts';
import { testStoredData } from '../release/support/stored-data.ts';
import { ROOT } from '../support/product.ts';

testStoredData('aws', (release, world) => startDeployed(ROOT, world, readRecorded(release, 'aws.json')));
