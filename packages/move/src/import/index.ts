// Loads an archive into a context, wholly or not at all.

export { openStore } from '../stores/open-store.js';
export { arriving, checkImportChoices, checkNewNames, planArrivals } from './arrival.js';
export { maintenanceObstacles } from './context-state.js';
export { destinationsOf, hasOwnDriveStore } from './destinations.js';
export { importArchive, importUser } from './import-user.js';
export { changingObstacles, obstacleOf, refuseIfAny } from './obstacles.js';
export { writeAccessObstacles } from './write-access.js';
