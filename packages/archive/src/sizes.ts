export const KIB = 1024;
export const MIB = 1024 * KIB;
export const TIB = MIB * MIB;

/** How much text is split, parsed or compressed in one go: worth a trip to a thread, yet cheap to collect. */
export const TEXT_BLOCK = 256 * KIB;

/** A pack is closed once it holds this much. */
export const PACK_SIZE = 8 * MIB;
