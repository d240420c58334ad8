// How imports agree with each other, and with later commands, through rows of the target.

export { identityOf, recognise, releasedFingerprintOf } from './identity.js';
export { type Marker, markersOfArchive, markersOfImport, markersOfOriginal, markersOfUser } from './marker.js';
