interface RowParser<Packet> {
  next(packet: Packet, ...rest: unknown[]): unknown;
}

/**
 * Lets `decode` read a query's rows in place of the driver's parser, which is private. A driver that has no such
 * parser, or that hands it anything but a row which `decode` reads to its very end, delivers its own cells instead.
 */
export function replaceRowParser<Packet>(query: object, decode: (packet: Packet) => object | undefined): void {
  let drivers: RowParser<Packet> | undefined;
  const ours: RowParser<Packet> = {
    next(packet, ...rest) {
      try {
        const row = decode(packet);
        if (row) return row;
      } catch {
        // This is no packet as we know it.
      }
      return drivers?.next(packet, ...rest);
    },
  };
  Object.defineProperty(query, '_rowParser', {
    get: () => (typeof drivers?.next === 'function' ? ours : drivers),
    set: (parser) => (drivers = parser),
  });
}
